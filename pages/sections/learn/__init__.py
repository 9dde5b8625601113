"""The lessons, Deformations, the Playground, and How estimates are found."""
