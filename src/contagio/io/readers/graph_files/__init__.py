"""The formats that mark themselves. Each module has `recognises(data)` and `read(data, options)`.

`links.py` holds the rules of direction, weights and times, which are the same for all.
"""
