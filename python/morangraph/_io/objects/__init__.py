"""Graphs from what a program holds: rows, arrays, data frames and the graphs of other libraries."""
