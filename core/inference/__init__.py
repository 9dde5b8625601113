"""Tests, and the one resampling engine behind them."""
