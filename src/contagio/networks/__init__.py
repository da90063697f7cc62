"""Contact networks: the type, and its generators."""
