"""Transmission within sites, directly and through mosquitoes, on top of the engine."""
