"""Many graphs, or many r, in one call."""
