"""What a method has found so far."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import lru_cache

from .nodes import NodeIntervals


@dataclass(frozen=True)
class Finding:
    """A value with its 95% interval, all in units of exp(`log_scale`)."""

    value: float
    stderr: float
    low: float
    high: float
    log_scale: float = 0.0
    #: Why the sample cannot be trusted yet, if that is so.
    doubt: str | None = None
    by_node: Callable[[], NodeIntervals] | None = None
    #: The part of the half-width that allows for what was not seen. It falls in proportion to the sample, and the
    #: rest as its square root.
    allowance: float = 0.0
    #: Whether the sample is far enough along for its width to fall in that way.
    steady: bool = True
    #: For a time: how many independent fixations the sample is worth, and the time of its long ones.
    independent: float = math.inf
    long_run: float = math.inf
    #: For blocks: the factor on the variance that comes of their runs being alike.
    inflation: float = 1.0
    #: The time of the runs that the upper end allows for, if they and not the sample set it.
    unseen_run: float = 0.0
    #: Whether the upper end is not to be trusted until it is known how long a run can last.
    provisional: bool = False

    @property
    def width(self) -> float:
        """The relative half-width of the interval."""
        if self.low == self.high or math.isnan(self.low):
            return 0.0
        return (self.high - self.low) / 2 / self.value if self.value > 0 and not self.doubt else math.inf

    def scaled(self, unit: float) -> "Finding":
        """The same in other units, of which each present one is so many."""
        names = ("value", "stderr", "low", "high", "allowance", "long_run")
        return replace(self, **{name: unit * getattr(self, name) for name in names})

    def is_within(self, tolerance: float, absolute: float) -> bool:
        reach = (self.high - self.low) / 2 * math.exp(self.log_scale)
        return (self.width <= tolerance or (absolute > 0 and reach <= absolute)) and not (
            self.doubt or self.provisional
        )

    def growth(self, tolerance: float) -> float:
        """The factor on the sample at which the width is `tolerance`."""
        if self.width == math.inf:
            return math.inf
        allowance = min(self.allowance / self.value, self.width) if self.allowance else 0.0
        return sample_for(tolerance, (self.width - allowance) * (self.width + allowance), allowance)


def sample_for(tolerance: float, squared_noise: float, allowance: float) -> float:
    """The n at which `squared_noise`/n + (`allowance`/n)² is `tolerance`²."""
    half = squared_noise / tolerance / tolerance / 2
    return half + math.hypot(half, allowance / tolerance)


def known(value: float, error: float, log_scale: float = 0.0) -> Finding:
    """A value within a relative `error`."""
    return Finding(value, 0.0, value * (1 - error), value * (1 + error), log_scale)


@lru_cache
def student(freedom: float) -> float:
    """The factor from a standard error to the half-width of a 95% interval.

    It is Student's for 96%, since work is likelier to stop when the spread happens to look small.
    """
    from scipy.special import stdtrit

    return float(stdtrit(max(freedom, 1.0), 0.98))
