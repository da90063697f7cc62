"""Carriage by age, in monthly steps, with births, deaths and vaccination programmes."""
