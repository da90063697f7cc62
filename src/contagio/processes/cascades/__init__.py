"""Complex contagion: adoption that takes more than one neighbour."""
