"""Stochastic simulation."""
