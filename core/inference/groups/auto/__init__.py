"""The default test of groups: three looks at the rows, on shared permutations."""
