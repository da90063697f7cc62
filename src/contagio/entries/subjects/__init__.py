"""What calibrations and sensitivity analyses try: each kind maps parameters to tables."""
