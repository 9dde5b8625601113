"""Explore: one picture of the rows, and the variables' correlations."""
