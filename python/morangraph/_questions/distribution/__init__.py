"""The distribution of the fixation time, and where fixation ends."""

from .asking import time_distribution
from .result import TimeDistribution

__all__ = ["TimeDistribution", "time_distribution"]
