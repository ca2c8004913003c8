"""Many graphs, or many r, in one call."""

from .jobs import sweep
from .table import Sweep

__all__ = ["Sweep", "sweep"]
