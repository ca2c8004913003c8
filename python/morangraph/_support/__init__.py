"""What every other room leans on. Nothing here knows what a graph is."""
