"""Each public question about one graph, with its result."""
