"""Collective search of a rugged landscape, after Lazer and Friedman (2007)."""
