"""A table of fixation probabilities and times."""

from .jobs import sweep
from .table import Sweep

__all__ = ["Sweep", "sweep"]
