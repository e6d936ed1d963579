"""Questions about one place in the graph: what is near, how far, what is related."""
