"""Which sampled numbers an interval supports, and how many of their digits."""

import decimal
import math
from decimal import ROUND_CEILING, ROUND_FLOOR, ROUND_HALF_EVEN, Decimal

import numpy as np

from .floats import TINY, Floats

_MOST_DIGITS = 10
#: An interval whose ends are further apart than this factor supports no value.
WIDEST = 10
#: Below this, a limit is written as Python writes a float, such as 4e-05.
_PLAIN = 1e-4


def context(digits: int, rounding: str = ROUND_HALF_EVEN) -> decimal.Context:
    """Decimal arithmetic whose exponents never run out."""
    return decimal.Context(digits, rounding, decimal.MIN_EMIN, decimal.MAX_EMAX, traps=[])


def is_supported(low: float | Decimal, high: float | Decimal) -> bool:
    """Whether an interval is narrow enough for a single value to stand for it."""
    return not (math.isnan(low) or math.isnan(high)) and high <= WIDEST * low


def are_logs_supported(log_low: float, log_high: float) -> bool:
    """The same for ends that are given as natural logarithms."""
    return log_high <= log_low + math.log(WIDEST)


def where_supported(values: Floats, lows: Floats, highs: Floats) -> Floats:
    """The values, with NaN in place of each one that its interval does not support."""
    return np.where(highs <= WIDEST * lows, values, np.nan)


def supported(value: float, low: float, high: float, *, logs: bool = False) -> tuple[str, str, str]:
    """The value, and the ends rounded outward. With `logs` all three are given as natural logarithms.

    They end at the first digit of the interval's reach, or at its second if the first is 1 or 2. An interval that is
    wider than its value leaves two digits of each end. One that supports no value gives "below" its upper end, or "-".
    """
    with decimal.localcontext(context(30)):
        middle, least, most = (Decimal(x).exp() if logs else Decimal(repr(float(x))) for x in (value, low, high))
        reach = max(most - middle, middle - least) if math.isfinite(value) else Decimal("inf")
        if not reach.is_finite() or reach > middle or not is_supported(least, most):
            lower = _text(least, 2, ROUND_FLOOR)
            upper = _text(most, 2, ROUND_CEILING)
            if is_supported(least, most):
                return _text(middle, 2, ROUND_HALF_EVEN), lower, upper
            if not most.is_finite():
                return "-", lower, upper
            limit = context(2, ROUND_CEILING).plus(most)
            return f"below {f'{float(limit):g}' if _PLAIN > limit > TINY else upper}", lower, upper
        if not reach:
            text = _text(context(_MOST_DIGITS).normalize(middle), None, ROUND_HALF_EVEN)
            return text, text, text
        place = max(reach.adjusted() - (reach.as_tuple().digits[0] < 3), middle.adjusted() + 1 - _MOST_DIGITS)
        unit = Decimal(1).scaleb(place)
        ways = ((middle, ROUND_HALF_EVEN), (least, ROUND_FLOOR), (most, ROUND_CEILING))
        shown, lower, upper = (_text(number.quantize(unit, way), None, way) for number, way in ways)
        return shown, lower, upper


def _text(number: Decimal, digits: int | None, rounding: str) -> str:
    if not number.is_finite():
        return "-" if number.is_nan() else "inf"
    number = number if digits is None else context(digits, rounding).plus(number)
    if not number:
        return "0"
    return f"{number:,f}" if -5 <= number.adjusted() < 9 else f"{number:e}"
