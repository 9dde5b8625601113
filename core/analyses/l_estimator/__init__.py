"""The L-estimator, step by step."""
