"""Centres: one cloud's centre, by one estimator or several."""
