"""Numbers for a table that must be rounded in one direction, or lie beyond the range of a float."""

import decimal

from .._support.digits import context
from .tables import number


def from_log(log: float, digits: int = 10, rounding: str = decimal.ROUND_HALF_EVEN) -> str:
    """For a table: exp(log), even beyond the range of a float."""
    return rounded(context(30, rounding).exp(decimal.Decimal(log)), digits, rounding)


def rounded(value: decimal.Decimal, digits: int, rounding: str) -> str:
    value = context(digits, rounding).normalize(value)
    return number(float(value), digits) if abs(value.adjusted()) < 300 else f"{value:e}"
