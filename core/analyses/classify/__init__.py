"""Classifying: which group a new row belongs to."""
