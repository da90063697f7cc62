"""What every package stands on: errors, options, random streams, kernels and tables."""
