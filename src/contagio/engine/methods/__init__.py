"""Exact methods that outrun the event loop, each on the models that it declares."""
