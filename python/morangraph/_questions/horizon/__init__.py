"""Questions about a finite time: survival, spread and occupancy."""

from .asking import METHODS, OCCUPANCY_METHODS, occupancy, spread, survival
from .result import Chances, HorizonResult, Occupancy

__all__ = ["METHODS", "OCCUPANCY_METHODS", "Chances", "HorizonResult", "Occupancy", "occupancy", "spread", "survival"]
