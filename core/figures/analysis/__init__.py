"""The figures of an analysis of the user's data."""
