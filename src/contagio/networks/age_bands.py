"""Bands of ages."""

# Nobody reaches this age.
MOST_YEARS = 120
