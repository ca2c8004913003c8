"""Graphs, and the question that is asked of one."""
