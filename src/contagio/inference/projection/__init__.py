"""Simulations that go on from the state that a fit has found."""
