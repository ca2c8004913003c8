"""What runs show: independent ones, and blocks of correlated ones. Sums are of steps to the powers 0 to 3."""

import math
from collections.abc import Sequence
from dataclasses import replace

from ..._support import intervals
from ..._support.intervals import FEW, NORMAL
from ..runs import added
from .finding import Finding, student

#: exp() of more than this overflows.
LARGEST_EXPONENT = 700


def probability_finding(fixed: int, runs: int, bias: float) -> Finding:
    """`bias` is the largest share of the fixations that early stopping may have called wrongly."""
    found = intervals.proportion(fixed, 0, runs)
    low, allowance = found.low * (1 - bias), NORMAL / runs
    return Finding(found.value, found.stderr, low, found.high, allowance=allowance, steady=fixed >= FEW)


def time_finding(sums: Sequence[int]) -> Finding | None:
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
        steps_seen=float(sums[1]),
    )


def blocks_finding(blocks: Sequence[Sequence[int]]) -> Finding | None:
    """The mean of all runs, with the spread of the blocks, or that of independent runs if that is more."""
    count, first, second, _ = sums = added(*blocks)
    if (alone := time_finding(sums)) is None:
        return None
    # Blocks of unequal size count as fewer. The sums are exact integers, scaled by the count of fixations.
    effective = count**2 / sum(block[0] ** 2 for block in blocks)
    between = sum((block[1] * count - first * block[0]) ** 2 for block in blocks)
    within = count * (count * second - first**2)
    inflation = math.sqrt(max(between / within * effective / (effective - 1), 1) if within and effective > 1 else 1)
    power = inflation * student(effective - 1) / NORMAL
    low, high = (
        alone.value * math.exp(min(power * math.log(end / alone.value), LARGEST_EXPONENT))
        for end in (alone.low, alone.high)
    )
    return replace(alone, stderr=alone.stderr * inflation, low=low, high=high, allowance=alone.allowance * power)
