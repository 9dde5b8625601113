"""A model: several factors, covariates and repeated measures."""
