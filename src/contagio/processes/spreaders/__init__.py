"""Every node's spreading power at once, by percolation."""
