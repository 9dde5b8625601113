"""One sample."""
