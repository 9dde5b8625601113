"""Deformations and the Playground."""
