"""Centres and ellipses."""
