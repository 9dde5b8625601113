"""Compare groups."""
