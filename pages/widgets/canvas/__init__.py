"""The canvas of the teaching pages: drawings that glide, films to play, and points to drag."""

from .board import draw, on_frame, play
from .held_numbers import held, hold

__all__ = ["draw", "held", "hold", "on_frame", "play"]
