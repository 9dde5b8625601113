"""Centres, ellipses, regions and outliers, for the pictures."""
