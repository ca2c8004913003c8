"""When a network favours cooperation, in the limit of weak selection."""

from .asking import cooperation
from .result import Cooperation

__all__ = ["Cooperation", "cooperation"]
