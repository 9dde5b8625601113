"""Saved analyses: writing, reading, and checking their results again."""
