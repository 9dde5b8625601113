"""The figures of simulations, theory and published tables."""
