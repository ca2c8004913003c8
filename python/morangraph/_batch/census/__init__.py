"""Exact values for every graph of a collection."""

from .solving import census
from .table import Census, read_census

__all__ = ["Census", "census", "read_census"]
