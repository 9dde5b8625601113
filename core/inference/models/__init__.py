"""A robust linear model, and the test of one of its terms by flipping scores."""
