"""Axelrod's model of culture, with a stance on a vaccine (Medus 2015)."""
