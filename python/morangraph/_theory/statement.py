"""One bound, and the outward rounding that keeps it true."""

import math
import sys
from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction
from typing import NamedTuple

from .._support.public import public
from .._support.results import Record

EPSILON = sys.float_info.epsilon
FIXATION_TIME = "fixation_time"
ABSORPTION_TIME = "absorption_time"
PROBABILITY = "fixation_probability"
OURS = "morangraph (not peer reviewed)"
_LOG_LARGEST = math.log(sys.float_info.max)


def paper(place: str) -> str:
    return f"Brewster, Nowak and Tkadlec, {place}"


@public
@dataclass(frozen=True, eq=False, repr=False)
class Bound(Record):
    """What one theorem says about one quantity.

    Attributes:
        quantity: "fixation_time", "absorption_time" or "fixation_probability".
        side: "upper" or "lower".
        reason: Why the bound does not apply, or None if it does.
        value: The bound, or None if it does not apply. It is inf where it is too large for a float.
        log_value: Its natural logarithm, which does not overflow.
    """

    name: str
    source: str
    quantity: str
    side: str
    applies: bool
    reason: str | None
    value: float | None
    log_value: float | None


class Theorem(NamedTuple):
    """A theorem, with the reason why it does not apply to the case at hand, if there is one."""

    name: str
    source: str
    reason: str | None

    def states(self, quantity: str, compute: Callable[[], Fraction | float], side: str = "upper") -> Bound:
        """The bound that `compute` gives, as an exact fraction or as a logarithm. It is called only if it applies."""
        if self.reason:
            return Bound(self.name, self.source, quantity, side, False, self.reason, None, None)
        value, log = _round_outward(compute(), upward=side == "upper")
        if quantity == PROBABILITY:
            value = min(value, 1.0)
            log = min(log, 0.0)
        return Bound(self.name, self.source, quantity, side, True, None, value, log)


def best(bounds: list[Bound], quantity: str, side: str = "upper") -> tuple[float, float]:
    """The value and logarithm of the tightest bound that applies, or of the trivial one."""
    trivial = (0.0, -math.inf) if side == "lower" else (1.0, 0.0) if quantity == PROBABILITY else (math.inf, math.inf)
    found = [
        (bound.value, bound.log_value)
        for bound in bounds
        if (bound.quantity, bound.side) == (quantity, side) and bound.value is not None and bound.log_value is not None
    ]
    return (max if side == "lower" else min)([trivial, *found])


def _round_outward(bound: Fraction | float, upward: bool) -> tuple[float, float]:
    sign = 1 if upward else -1
    if isinstance(bound, Fraction):
        if bound in (0, 1):
            return float(bound), 0.0 if bound else -math.inf
        value = float(bound)
        if sign * (bound - Fraction(value)) > 0:
            value = math.nextafter(value, sign * math.inf)
        return value, _nudge(math.log(value), sign)
    if bound == -math.inf:
        return 0.0, bound
    log = _nudge(bound, sign)
    return math.inf if log >= _LOG_LARGEST else max(0.0, math.nextafter(math.exp(log), sign * math.inf)), log


def _nudge(log: float, sign: int) -> float:
    """Covers the rounding of a logarithm that is the sum of a few terms."""
    return log + sign * 16 * EPSILON * (abs(log) + 1)


def ceil_exp(log: float) -> int:
    """A whole number that is at least exp(log), and barely more, however large that is."""
    shift = max(0, int(log / math.log(2)) - 64)
    return math.ceil(math.exp(_nudge(log, 1) - shift * math.log(2))) << shift
