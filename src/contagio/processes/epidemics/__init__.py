"""Compartment models: the exact engine, and its tables."""
