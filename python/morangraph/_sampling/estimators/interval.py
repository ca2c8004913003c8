"""A value with its interval, and how that interval will narrow."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import lru_cache

from .. import margins
from .nodes import NodeIntervals


@dataclass(frozen=True)
class IntervalEstimate:
    """A value with its 95% interval, all in units of exp(`log_scale`)."""

    value: float
    stderr: float
    low: float
    high: float
    log_scale: float = 0.0
    #: Why the sample cannot be trusted yet, if that is so.
    doubt: str | None = None
    by_node: Callable[[], NodeIntervals] | None = None
    #: The part of the half-width that allows for what was not seen. It falls in proportion to the size of the sample,
    #: while the rest falls as its square root.
    allowance: float = 0.0
    #: Whether the sample is large enough for its width to fall in that way.
    is_steady: bool = True
    #: For a time: the number of independent runs that the sample is worth, and the length of its long runs.
    effective_size: float = math.inf
    long_run: float = math.inf
    #: For blocks: the factor on the variance that comes of their runs being alike.
    inflation: float = 1.0
    #: If unseen runs and not the sample set the upper end, their length. Otherwise 0.
    unseen_run: float = 0.0

    @property
    def width(self) -> float:
        """The relative half-width of the interval."""
        if self.doubt:
            return math.inf
        if self.low == self.high or math.isnan(self.low):
            return 0.0
        return (self.high - self.low) / 2 / self.value if self.value > 0 else math.inf

    def scaled(self, unit: float) -> "IntervalEstimate":
        """The same in other units, of which each present one is so many."""
        names = ("value", "stderr", "low", "high", "allowance", "long_run")
        return replace(self, **{name: unit * getattr(self, name) for name in names})

    def is_within(self, tolerance: float, absolute_tolerance: float = 0.0) -> bool:
        if self.width <= tolerance:
            return True
        half_width = (self.high - self.low) / 2 * math.exp(self.log_scale)
        return absolute_tolerance > 0 and half_width <= absolute_tolerance and not self.doubt

    def growth(self, tolerance: float) -> float:
        """The factor on the sample at which the width is `tolerance`."""
        if self.width == math.inf:
            return math.inf
        allowance = min(self.allowance / self.value, self.width) if self.allowance else 0.0
        return sample_size(tolerance, (self.width - allowance) * (self.width + allowance), allowance)


def with_too_few_blocks(estimate: IntervalEstimate) -> IntervalEstimate:
    """The spread between a few blocks supports no interval."""
    return replace(estimate, low=0.0, high=math.inf, doubt="too few blocks are done", is_steady=False)


def sample_size(tolerance: float, squared_noise: float, allowance: float) -> float:
    """The n at which `squared_noise`/n + (`allowance`/n)² is `tolerance`²."""
    half = squared_noise / tolerance / tolerance / 2
    return half + math.hypot(half, allowance / tolerance)


def known(value: float, error: float, log_scale: float = 0.0) -> IntervalEstimate:
    """A value that was not sampled, and is right within a relative `error`."""
    return IntervalEstimate(value, 0.0, value * (1 - error), value * (1 + error), log_scale)


@lru_cache
def student(freedom: float) -> float:
    """The factor from a standard error to the half-width of a 95% interval, for so many degrees of freedom."""
    from scipy.special import stdtrit

    return float(stdtrit(max(freedom, 1.0), margins.STOPPING_LEVEL))
