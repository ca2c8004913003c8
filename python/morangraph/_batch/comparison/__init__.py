"""A graph beside the well-mixed population."""

from .result import Comparison
from .trials import compare

__all__ = ["Comparison", "compare"]
