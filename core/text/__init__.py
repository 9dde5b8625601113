"""Wording, printed numbers, typed lists and safe CSV."""
