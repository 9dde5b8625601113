"""Arrays, small matrices, ranks and the median solvers."""
