"""What runs show: independent ones, and blocks of correlated ones. Sums are of steps to the powers 0 to 3."""

import math
from collections.abc import Sequence
from dataclasses import replace

from ..._support import intervals
from ..._support.floats import LARGEST_EXPONENT
from ..._support.intervals import FEW, NORMAL
from ..runs import added
from .finding import Finding, student

#: Fewer blocks with a fixation than this show no spread.
_FEWEST_BLOCKS = 4
#: One rare arrow can decide the runs of many lanes at once. So many outcomes may be lacking from a sample for that.
_UNSEEN_CLUMP = 64
#: A traced job may end on a few blocks, and then tends to end just when their spread is low by chance. So they count
#: for this share of their degrees of freedom, which matters little once there are many.
_TRACED_FREEDOM = 0.5


def probability_finding(fixed: int, runs: int, bias: float) -> Finding:
    """`bias` is the largest share of the fixations that early stopping may have called wrongly."""
    found = intervals.proportion(fixed, 0, runs)
    low, allowance = found.low * (1 - bias), NORMAL / runs
    return Finding(found.value, found.stderr, low, found.high, allowance=allowance, steady=fixed >= FEW)


def outcomes_finding(blocks: Sequence[tuple[int, int]]) -> Finding:
    """From each block's fixations and runs. They count for as many independent runs as would scatter alike."""
    fixed, runs = (sum(column) for column in zip(*blocks, strict=True))
    share, effective = fixed / runs, runs**2 / sum(block[1] ** 2 for block in blocks)
    between = sum((own - share * count) ** 2 for own, count in blocks) * effective / max(effective - 1, 1)
    inflation = max(between / (fixed * (1 - share)) if 0 < fixed < runs else 1, 1)
    worth = runs / inflation / (student(effective - 1) / NORMAL) ** 2
    found, unseen = intervals.proportion(share * worth, 0, worth), _UNSEEN_CLUMP / runs
    low, high = share - math.hypot(share - found.low, unseen), share + math.hypot(found.high - share, unseen)
    stderr = math.sqrt(max(share * (1 - share), 1 / runs) * inflation / runs)
    return Finding(share, stderr, max(low, 0), min(high, 1), allowance=unseen + NORMAL / worth, steady=fixed >= FEW)


def time_finding(sums: Sequence[float]) -> Finding | None:
    """The mean of independent fixing runs."""
    if (found := intervals.mean(sums)) is None:
        return None
    return Finding(
        found.value,
        found.stderr,
        found.low,
        found.high,
        allowance=NORMAL * found.value / sums[0],
        steady=sums[0] >= FEW,
        independent=sums[0],
        # The mean length of the runs, each counted by its part in the variance.
        long_run=sums[3] / sums[2] if sums[2] else 0.0,
    )


def blocks_finding(blocks: Sequence[Sequence[float]], freedom: float = 1.0) -> Finding | None:
    """The mean of all runs, with the spread of the blocks, or that of independent runs if that is more."""
    count, first, second, _ = sums = added(*blocks)
    if (alone := time_finding(sums)) is None:
        return None
    # Blocks of unequal size count as fewer. The sums are scaled by the count of fixations.
    effective = count**2 / sum(block[0] ** 2 for block in blocks)
    between = sum((block[1] * count - first * block[0]) ** 2 for block in blocks)
    within = count * (count * second - first**2)
    inflation = math.sqrt(max(between / within * effective / (effective - 1), 1) if within and effective > 1 else 1)
    factor = student(freedom * (effective - 1))
    power = inflation * factor / NORMAL
    low, high = (
        alone.value * math.exp(min(power * math.log(end / alone.value), LARGEST_EXPONENT))
        for end in (alone.low, alone.high)
    )
    # What the few degrees of freedom add falls quickly with more blocks, as an allowance does.
    stderr = alone.stderr * inflation
    allowance = math.hypot(alone.allowance * power, stderr * math.sqrt(max(factor**2 - student(math.inf) ** 2, 0)))
    found = replace(alone, stderr=stderr, low=low, high=high, allowance=allowance)
    return replace(found, independent=count / inflation**2, inflation=inflation**2)


def traced_finding(blocks: Sequence[tuple[int, Sequence[float]]], spans: float) -> Finding | None:
    """From each block's fixations and its weighted sums. Runs began during so many `spans` of the fixation time."""
    fixations, weight, steps = (
        sum(column) for column in zip(*((count, *sums[:2]) for count, sums in blocks), strict=True)
    )
    if not steps or sum(count > 0 for count, _ in blocks) < _FEWEST_BLOCKS:
        return None
    scaled = [[part * (fixations / weight) for part in sums] for _, sums in blocks]
    if (found := blocks_finding(scaled, _TRACED_FREEDOM)) is None:
        return None
    # One rare arrow can catch all the runs that are under way.
    return replace(found, independent=min(found.independent, max(spans, len(blocks))))
