"""What runs show: independent ones, and blocks of correlated ones.

The *sums* of some runs are those of their times to the powers 0 to 3.
"""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import TypeVar

import numpy as np

from ..._support import run_statistics
from ..._support.floats import LARGEST_EXPONENT
from ..._support.intervals import NORMAL
from ..._support.run_statistics import FEW
from .. import margins
from .control import combined
from .interval import IntervalEstimate, student

_Number = TypeVar("_Number", int, float)


def added(*sums: Sequence[_Number]) -> list[_Number]:
    """The sums of several groups of runs together."""
    return [sum(power) for power in zip(*sums, strict=True)]


def probability_of_runs(fixed: int, runs: int, bias: float) -> IntervalEstimate:
    """`bias` is the largest share of the fixations that early stopping may have called wrongly."""
    share = run_statistics.proportion(fixed, 0, runs)
    low = share.low * (1 - bias)
    return IntervalEstimate(share.value, share.stderr, low, share.high, allowance=NORMAL / runs, is_steady=fixed >= FEW)


def probability_of_blocks(
    fixations: Sequence[float], runs: Sequence[float], unseen_runs: float = margins.UNSEEN_CLUMP
) -> IntervalEstimate:
    """From the counts of each block. They are worth as many independent runs as would scatter alike.

    The interval also allows for rare events that the sample lacks, which would have decided so many `unseen_runs`.
    """
    total = sum(runs)
    fixed = min(sum(fixations), total)
    share = fixed / total
    n_blocks = _effective_count(runs)
    between = sum((own - share * count) ** 2 for own, count in zip(fixations, runs, strict=True))
    between *= n_blocks / max(n_blocks - 1, 1)
    inflation = max(between / (fixed * (1 - share)), 1) if 0 < fixed < total else 1
    factor = student(n_blocks - 1)
    worth = total / inflation / (factor / NORMAL) ** 2
    binomial = run_statistics.proportion(share * worth, 0, worth)
    unseen = unseen_runs / total
    stderr = math.sqrt(max(share * (1 - share), 1 / total) * inflation / total)
    return IntervalEstimate(
        value=share,
        stderr=stderr,
        low=max(share - math.hypot(share - binomial.low, unseen), 0),
        high=min(share + math.hypot(binomial.high - share, unseen), 1),
        allowance=math.hypot(unseen + NORMAL / worth, _for_freedom(stderr, factor)),
        is_steady=fixed >= FEW,
    )


def probability_of_traced(
    fixations: int, fixed: Sequence[float], started: Sequence[float], together: Sequence[float]
) -> IntervalEstimate:
    """From the weights of each block: those that `fixed`, that `started`, and that shared a window on average.

    One rare event can decide all the runs that share a window.
    """
    clump = float(np.average(together, weights=started))
    run_weight = sum(fixed) / fixations if fixations else clump or sum(started)
    return probability_of_blocks(
        [weight / run_weight for weight in fixed],
        [weight / run_weight for weight in started],
        margins.UNSEEN_EVENTS * clump / run_weight,
    )


def with_control_variate(
    counted: IntervalEstimate, fixations: Sequence[int], corrected: Sequence[float], runs: Sequence[int]
) -> IntervalEstimate:
    """The estimate that uses each block's `corrected` count too, where that is clearly better than the `counted` one.

    Most of the correction is made in the runs that go far. So it is not believed until some have fixed.
    """
    if sum(fixations) < FEW or len(runs) < margins.FEWEST_REPLICATES:
        return counted
    sizes = np.array(runs, dtype=np.float64)
    value, stderr, reach, _ = combined(np.array(fixations) / sizes, np.array(corrected) / sizes, sizes)
    if not 0 < value < 1 or stderr > margins.CONTROL_GAIN * counted.stderr:
        return counted
    unseen = margins.UNSEEN_CLUMP / sum(runs)
    reach = math.hypot(reach, unseen)
    return IntervalEstimate(value, stderr, max(value - reach, 0), min(value + reach, 1), allowance=unseen)


def time_of_runs(sums: Sequence[float]) -> IntervalEstimate | None:
    """The mean time of independent runs."""
    if (mean := run_statistics.mean(sums)) is None:
        return None
    count, _, squares, cubes = sums
    return IntervalEstimate(
        mean.value,
        mean.stderr,
        mean.low,
        mean.high,
        allowance=NORMAL * mean.value / count,
        is_steady=count >= FEW,
        effective_size=count,
        # The mean length of the runs, each counted by its part in the variance.
        long_run=cubes / squares if squares else 0.0,
    )


def time_of_blocks(blocks: Sequence[Sequence[float]], freedom: float = 1.0) -> IntervalEstimate | None:
    """The mean of all runs, with the spread of the blocks, or with that of independent runs if that is more.

    `blocks` holds the sums of each. They count for the share `freedom` of their degrees of freedom.
    """
    sums = added(*blocks)
    if (independent := time_of_runs(sums)) is None:
        return None
    count, first, second, _ = sums
    n_blocks = _effective_count([block[0] for block in blocks])
    # Both variances are multiplied by a power of the count, so that they are exact if the sums are integers.
    between = sum((block[1] * count - first * block[0]) ** 2 for block in blocks)
    within = count * (count * second - first**2)
    inflation = max(between / within * n_blocks / (n_blocks - 1), 1) if within and n_blocks > 1 else 1
    factor = student(freedom * (n_blocks - 1))
    widening = math.sqrt(inflation) * factor / NORMAL

    def widened(end: float) -> float:
        return independent.value * math.exp(min(widening * math.log(end / independent.value), LARGEST_EXPONENT))

    stderr = independent.stderr * math.sqrt(inflation)
    return replace(
        independent,
        stderr=stderr,
        low=widened(independent.low),
        high=widened(independent.high),
        allowance=math.hypot(independent.allowance * widening, _for_freedom(stderr, factor)),
        effective_size=count / inflation,
        inflation=inflation,
    )


def time_of_traced(fixations: Sequence[int], sums: Sequence[Sequence[float]], spans: float) -> IntervalEstimate | None:
    """From each block's fixations and its weighted sums. Runs began during so many `spans` of the fixation time."""
    weight, total_time, _, _ = added(*sums)
    if not total_time or sum(count > 0 for count in fixations) <= margins.UNSEEN_EVENTS:
        return None
    scaled = [[part * (sum(fixations) / weight) for part in block] for block in sums]
    if (estimate := time_of_blocks(scaled, margins.TRACED_FREEDOM)) is None:
        return None
    # One rare arrow can catch all the runs that are under way.
    return replace(estimate, effective_size=min(estimate.effective_size, max(spans, len(sums))))


def _for_freedom(stderr: float, factor: float) -> float:
    """What few degrees of freedom add to a half-width. It falls quickly with more blocks, as an allowance does."""
    return stderr * math.sqrt(max(factor**2 - student(math.inf) ** 2, 0))


def _effective_count(sizes: Sequence[float]) -> float:
    """Blocks of unequal size count as fewer."""
    return sum(sizes) ** 2 / sum(size**2 for size in sizes)
