"""Laws to draw from, simulation studies, theory, and the published tables."""
