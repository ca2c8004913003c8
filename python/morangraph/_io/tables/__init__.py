"""Delimited text: its cells, and whether they make an edge list, a matrix or adjacency lists."""
