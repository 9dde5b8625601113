"""Depth: how far inside a cloud does a point lie?"""

from .measure import DEPTHS, depth

__all__ = ["DEPTHS", "depth"]
