"""Checked rows, their labels and design, and their whitening."""
