"""Every table and example of the five papers, recomputed."""
