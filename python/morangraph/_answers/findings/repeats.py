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
from .finding import Finding, student

#: Repeats agree if their standard deviation is at most this share of their mean.
AGREEMENT = 0.5
#: Repeats that agree may all have missed a path that the score neglects. The upper end allows for one more repeat, of
#: the population from which they have agreed, that is this many times the mean.
_UNSEEN = 8
#: An estimate without bias exceeds this many times the truth in one case of as many at most.
_MARKOV = 40
#: Repeats are skewed, so a few of them tend to show too little spread. Of n, it is raised by this over n.
_SKEW = 4


class Repeat(NamedTuple):
    population: int
    log_probability: float
    #: The weighted means of the steps of its fixations, to the powers 1 to 3.
    moments: Sequence[float]


def scatter(repeats: Sequence[Repeat]) -> dict[int, float]:
    """For each population, the largest first: the standard deviation of its repeats over their mean."""
    sizes, logs = np.array([repeat[:2] for repeat in repeats]).T
    groups = {int(size): _scaled(logs[sizes == size])[0] for size in np.unique(sizes)[::-1]}
    return {size: float(each.std(ddof=1) / each.mean()) if each.any() else math.inf for size, each in groups.items()}


def repeats_finding(repeats: Sequence[Repeat], timed: bool) -> Finding | None:
    sizes, logs = np.array([repeat[:2] for repeat in repeats]).T
    values, log_scale = _scaled(logs)
    if not values.any():
        return None
    if timed:
        moments = np.nan_to_num([repeat.moments for repeat in repeats])
        found, (first, second, third) = (
            _mean(moments[:, 0], sizes * values, sizes.sum()),
            np.average(moments, 0, sizes * values),
        )
        # The runs of a repeat share their past. They count as so many independent ones as would give their error.
        independent = np.clip((second - first**2) / found.stderr**2 if found.stderr else 0, len(sizes), sizes.sum())
        found = replace(found, independent=float(independent), long_run=float(third / second))
    else:
        found = replace(_mean(values, sizes, sizes.sum()), log_scale=log_scale)
    agreeing = [size for size, _ in takewhile(lambda group: group[1] <= AGREEMENT, scatter(repeats).items())]
    if len(agreeing) < 2:
        low = 0.0 if timed else found.value / _MARKOV
        return replace(found, low=low, high=math.inf, doubt="the repeats of splitting do not agree", steady=False)
    unseen = 0.0 if timed else float(_UNSEEN * agreeing[-2] / sizes.sum()) * found.value
    return replace(found, high=found.high + unseen, allowance=unseen / 2)


def _scaled(logs: Floats) -> tuple[Floats, float]:
    """The values in units of the largest, and its logarithm."""
    log_scale = float(logs.max()) if logs.max() > -math.inf else 0.0
    with np.errstate(under="ignore"):
        return np.exp(logs - log_scale), log_scale


def _mean(values: Floats, weights: Floats, runs: float) -> Finding:
    """The weighted mean of independent positive values, with Student's interval on a log scale.

    Equal values do not show that there is no error. So the error allows for one of the `runs` behind them being off by
    as much as the mean.
    """
    shares = weights / weights.sum()
    mean, count = float(shares @ values), 1 / float(shares @ shares)
    if count <= 1:
        return Finding(mean, math.inf, 0.0, math.inf)
    error = math.sqrt(float(((shares * (values / mean - 1)) ** 2).sum()) * count / (count - 1) + 1 / runs**2)
    reach = math.exp(min(student(count - 1) * (1 + _SKEW / count) * error, LARGEST_EXPONENT))
    return Finding(mean, mean * error, mean / reach, mean * reach)
