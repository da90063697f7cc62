"""Bayesian fits to counts, with or without chance in the epidemic itself."""
