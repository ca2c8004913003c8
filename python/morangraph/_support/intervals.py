"""A value with its 95% interval."""

import math
from dataclasses import dataclass, replace

from .digits import is_supported, supported
from .errors import ConvergenceError
from .pickles import Stored
from .public import public

#: The standard errors in the half-width of a 95% interval.
NORMAL = 1.96


def checked_interval(value: float, low: float, high: float) -> tuple[float, float, float]:
    """The three as they are, if low ≤ value ≤ high. A value that is undefined is NaN, and its ends may be NaN too."""
    if low <= value <= high or (math.isnan(value) and not low > high):
        return value, low, high
    raise ConvergenceError(
        f"the interval {low!r} to {high!r} does not hold its own value {value!r}; this is a bug in morangraph or in "
        "SciPy, please report it"
    )


@public
@dataclass(frozen=True)
class Estimate(Stored):
    """A quantity from `simulate`, with its standard error and its 95% interval.

    ``float(estimate)`` gives the value.

    Attributes
    ----------
    value, stderr : float
        The value and its standard error. They are NaN where the runs support only the interval.
    low, high : float
        The 95% interval.

    Examples
    --------
    >>> import morangraph as mg
    >>> chance = mg.simulate(mg.graphs.cycle(8), 2, seed=1).fixation_probability
    >>> print(f"{chance.value:.1f} {chance.stderr:.3f}")
    0.5 0.005
    """

    value: float
    stderr: float
    low: float
    high: float

    def __post_init__(self) -> None:
        checked_interval(self.value, self.low, self.high)

    def __float__(self) -> float:
        return self.value

    def __format__(self, spec: str) -> str:
        return format(self.value, spec) if spec else repr(self)

    def __repr__(self) -> str:
        value, low, high = supported(self.value, self.low, self.high)
        if value == "-":
            value = "unknown"
        elif is_supported(self.low, self.high):
            value += f" ± {self.stderr:.2g}"
        return f"{value} (95%: {low} to {high})"


def without_value(estimate: Estimate) -> Estimate:
    """Only the interval."""
    return replace(estimate, value=math.nan, stderr=math.nan)
