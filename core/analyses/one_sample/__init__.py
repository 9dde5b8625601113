"""One sample: a centre, pairs, or a known signal."""
