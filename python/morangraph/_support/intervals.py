"""Estimates with 95% intervals, from the sums that the engine keeps."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

from .digits import is_supported, supported
from .errors import ConvergenceError
from .floats import LARGEST_EXPONENT
from .pickles import Stored
from .public import public
from .tails import beta_quantile

_TAIL = 0.025
#: The standard errors in the half-width of a 95% interval.
NORMAL = 1.96
#: Fewer runs of an outcome than this say little about it.
FEW = 30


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


def proportion(successes: float, unknown: float, runs: float) -> Estimate:
    """The Clopper–Pearson interval, stretched to cover either fate of the `unknown` runs."""
    most = successes + unknown
    # Rounding must not turn "very likely" into "certain".
    low = min(beta_quantile(successes, runs - successes + 1, _TAIL), math.nextafter(1, 0)) if successes else 0.0
    high = beta_quantile(most + 1, runs - most, 1 - _TAIL) if most < runs else 1.0
    # With no success, or nothing else, the usual formula would claim no error at all.
    share = min(successes, runs - successes) / runs or 1 / (runs + 1)
    return Estimate(successes / runs, math.sqrt(share * (1 - share) / runs), low, high)


def mean(sums: Sequence[float]) -> Estimate | None:
    """The mean of step counts, from the sums of their powers 0 to 3. One run says nothing about its own error.

    Step counts are positive and skewed to the right, so a small sample tends to miss the tail and to understate both
    the mean and the spread. The interval is therefore Student's on a log scale, with one more deviation of the size of
    the mean in the variance, and its upper end moves out by the Cornish–Fisher term for the sample's skewness.
    """
    from scipy.special import stdtrit

    n, first, second, third = sums
    if n < 2:
        return None
    if first == 0:
        return Estimate(0.0, 0.0, 0.0, 0.0)
    # The central moments relative to the mean, which are exact if the sums are integers.
    variance = max((n * second - first**2) / first**2, 0.0)
    third_moment = (n * n * third - 3 * n * first * second + 2 * first**3) / first**3
    skewness = third_moment / variance**1.5 if variance else 0.0
    t = float(stdtrit(n - 1, 1 - _TAIL))
    error = math.sqrt((variance + 1 / n) / (n - 1))
    reach = t + max(skewness, 0.0) * (2 * t * t + 1) / (6 * math.sqrt(n))
    value = first / n
    low = value * math.exp(-t * error)
    high = value * math.exp(min(reach * error, LARGEST_EXPONENT))
    return Estimate(value, value * (math.sqrt(variance / (n - 1)) or error), low, high)


def absorption_time(fixed: Sequence[int], extinct: Sequence[int], fixation_matters: bool) -> Estimate | None:
    """The mean over all runs. With few runs of one outcome, the interval also covers the doubt about their share.

    With no fixation at all, where they are known to matter, nothing bounds the time that one would take.
    """
    estimate = mean([a + b for a, b in zip(fixed, extinct, strict=True)])
    if estimate is None or min(fixed[0], extinct[0]) >= FEW:
        return estimate
    if fixed[0] == 0:
        return replace(estimate, high=math.inf) if fixation_matters else estimate
    share = proportion(fixed[0], 0, fixed[0] + extinct[0])
    ends = [p * fixed[1] / fixed[0] + (1 - p) * extinct[1] / max(extinct[0], 1) for p in (share.low, share.high)]
    return replace(estimate, low=min(estimate.low, *ends), high=max(estimate.high, *ends))
