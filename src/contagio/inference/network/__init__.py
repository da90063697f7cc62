"""Fitting the simulation itself to counts, by a particle filter on its network."""
