"""Delimited text: cells, delimiters and headers, read as an edge list or a matrix."""
