"""Estimates from independent runs: the share of an outcome, and mean times."""

import math
from collections.abc import Sequence
from dataclasses import replace

from .floats import LARGEST_EXPONENT
from .intervals import Estimate
from .tails import beta_quantile

_TAIL = 0.025
#: Fewer runs of an outcome than this say little about it.
FEW = 30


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
