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
    """The bound that one theorem gives for one quantity.

    `bounds` lists every theorem that it considered, including those whose conditions are not met.

    Attributes
    ----------
    name : str
        A short name for the theorem, such as ``"strong selection"`` or ``"drift"``.
    source : str
        The place in the paper of Brewster, Nowak and Tkadlec where the theorem is proved. The bounds that are this
        project's own have the source ``"morangraph (not peer reviewed)"``.
    quantity : {"fixation_probability", "absorption_time", "fixation_time"}
        The quantity that is bounded. The times are expected numbers of steps.
    side : {"upper", "lower"}
        Whether this is an upper or a lower bound.
    applies : bool
        Whether the conditions of the theorem are met.
    reason : str or None
        Why the theorem does not apply, or None if it does.
    value : float or None
        The bound, or None if the theorem does not apply. A bound that is too large for a float is ``inf``.
    log_value : float or None
        The natural logarithm of the bound, which does not overflow. It is None if the theorem does not apply.

    See Also
    --------
    Bounds : Holds these records, in its attribute ``all``.

    Examples
    --------
    >>> import morangraph as mg
    >>> result = mg.bounds(mg.graphs.fan(5), 1.1)
    >>> for bound in result.all:
    ...     if bound.applies and bound.quantity == "fixation_time":
    ...         print(f"{bound.name}: {bound.value:.3g}")
    general: 1.64e+12
    drift: 3.75e+03
    variance: 5.54e+03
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
