"""The one resampling engine, and the ways to draw resamples."""
