"""What the repeats of splitting show.

A repeat can be far too low although its fellows agree with it, because all missed the rare runs that matter. So repeats
are believed only once those of two population sizes each agree among themselves, and none is left out of the mean.
"""

import math
from collections.abc import Sequence
from dataclasses import replace
from itertools import takewhile
from typing import NamedTuple

import numpy as np

from ..._support.floats import LARGEST_EXPONENT, Floats
from .. import margins
from .interval import IntervalEstimate, student

#: By Markov's inequality, an estimate without bias exceeds this many times the truth in at most 2.5% of the cases.
_MARKOV = 1 / 0.025


class Repeat(NamedTuple):
    population: int
    log_probability: float
    #: The weighted means of the steps of its fixations, to the powers 1 to 3.
    moments: Sequence[float]


def scatter(repeats: Sequence[Repeat]) -> dict[int, float]:
    """For each population, the largest first: the standard deviation of its repeats over their mean."""
    found = {}
    for population in sorted({repeat.population for repeat in repeats}, reverse=True):
        values, _ = _scaled(np.array([each.log_probability for each in repeats if each.population == population]))
        found[population] = float(values.std(ddof=1) / values.mean()) if values.any() else math.inf
    return found


def estimate_of_repeats(repeats: Sequence[Repeat], is_timed: bool) -> IntervalEstimate | None:
    """The probability, or the time."""
    sizes = np.array([float(repeat.population) for repeat in repeats])
    values, log_scale = _scaled(np.array([repeat.log_probability for repeat in repeats]))
    if not values.any():
        return None
    if is_timed:
        estimate = _time(np.nan_to_num([repeat.moments for repeat in repeats]), sizes * values, sizes.sum())
    else:
        estimate = replace(_mean(values, sizes, sizes.sum()), log_scale=log_scale)
    agreeing = [size for size, _ in takewhile(lambda group: group[1] <= margins.AGREEMENT, scatter(repeats).items())]
    if len(agreeing) < 2:
        low = 0.0 if is_timed else estimate.value / _MARKOV
        return replace(estimate, low=low, high=math.inf, doubt="the repeats of splitting do not agree", is_steady=False)
    # The unseen repeat has the population from which the repeats have agreed.
    unseen = 0.0 if is_timed else float(margins.UNSEEN_REPEAT * agreeing[-2] / sizes.sum()) * estimate.value
    return replace(estimate, high=estimate.high + unseen, allowance=unseen / 2)


def _time(moments: Floats, weights: Floats, runs: float) -> IntervalEstimate:
    estimate = _mean(moments[:, 0], weights, runs)
    first, second, third = np.average(moments, 0, weights)
    # The runs of a repeat share their past. They count as so many independent ones as would give their error.
    size = (second - first**2) / estimate.stderr**2 if estimate.stderr else 0
    return replace(estimate, effective_size=float(np.clip(size, len(weights), runs)), long_run=float(third / second))


def _scaled(logs: Floats) -> tuple[Floats, float]:
    """The values in units of the largest, and its logarithm."""
    log_scale = float(logs.max()) if logs.max() > -math.inf else 0.0
    with np.errstate(under="ignore"):
        return np.exp(logs - log_scale), log_scale


def _mean(values: Floats, weights: Floats, runs: float) -> IntervalEstimate:
    """The weighted mean of independent positive values, with Student's interval on a log scale.

    Equal values do not show that there is no error. So the error allows for one of the `runs` behind them being off by
    as much as the mean.
    """
    shares = weights / weights.sum()
    mean = float(shares @ values)
    count = 1 / float(shares @ shares)
    if count <= 1:
        return IntervalEstimate(mean, math.inf, 0.0, math.inf)
    error = math.sqrt(float(((shares * (values / mean - 1)) ** 2).sum()) * count / (count - 1) + 1 / runs**2)
    reach = math.exp(min(student(count - 1) * (1 + margins.SKEW / count) * error, LARGEST_EXPONENT))
    return IntervalEstimate(mean, mean * error, mean / reach, mean * reach)
