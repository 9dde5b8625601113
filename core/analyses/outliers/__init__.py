"""Outliers: which rows stand out from their group, and why."""
