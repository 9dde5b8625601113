"""What a notebook needs besides the statistics: the results' figures, and the example data."""
