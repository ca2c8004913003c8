"""Where the lead of cooperation changes its sign."""

import math
from collections.abc import Callable, Sequence
from itertools import pairwise
from typing import NamedTuple

#: The pairs of further benefits that are tried around a crossing.
REFINEMENTS = 2
#: They stand so many half-widths from it, but at least this share of the gap that it is known to lie in.
_HALF_WIDTHS = 2
_LEAST_SHARE = 0.02


class Lead(NamedTuple):
    """How far cooperation is ahead at one benefit, with the ends of its interval."""

    benefit: float
    value: float
    low: float
    high: float

    @property
    def sign(self) -> int:
        """It is 0 if the interval does not show it."""
        return int(self.low > 0) - int(self.high < 0)


class Crossing(NamedTuple):
    value: float = math.nan
    low: float = math.nan
    high: float = math.nan


def crossing_of(leads: Sequence[Lead]) -> Crossing:
    """The first one. Its interval needs no assumption on the shape of the curve, and its value is interpolated."""
    if (ends := _bracket(leads)) is None:
        return Crossing()
    left, right = ends
    share = left.value / (left.value - right.value)
    return Crossing(left.benefit + share * (right.benefit - left.benefit), left.benefit, right.benefit)


def refined(leads: Sequence[Lead], lead_at: Callable[[float], Lead]) -> list[Lead]:
    """The leads, and further ones that narrow the interval of their crossing."""
    found = list(leads)
    for _ in range(REFINEMENTS):
        value, low, high = crossing_of(found)
        if (ends := _bracket(found)) is None or math.isnan(value):
            break
        left, right = ends
        half_width = max(left.high - left.low, right.high - right.low) / 2
        reach = (high - low) * max(_HALF_WIDTHS * half_width / abs(right.value - left.value), _LEAST_SHARE)
        # A benefit that is not well inside the gap would gain little.
        found += [
            lead_at(benefit) for benefit in (value - reach, value + reach) if low + reach < benefit < high - reach
        ]
    return found


def _bracket(leads: Sequence[Lead]) -> tuple[Lead, Lead] | None:
    shown = sorted(lead for lead in leads if lead.sign)
    return next(((left, right) for left, right in pairwise(shown) if left.sign != right.sign), None)
