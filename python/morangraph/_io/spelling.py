"""What the text of a cell or an attribute spells."""

import math
import re
from collections.abc import Sequence

NUMBER = re.compile(r"[+-]?(?:(?:[0-9]+(?:\.[0-9]*)?|\.[0-9]+)(?:e[+-]?[0-9]+)?|nan|inf|infinity)", re.I | re.A)
PLAIN_INTEGER = re.compile(r"0|-?[1-9][0-9]{0,99}")
MISSING = re.compile(r"|-+|\?|#?n/?a|nan|null|none", re.I)
LOGICAL = {"TRUE": 1.0, "FALSE": 0.0, "True": 1.0, "False": 0.0, "true": 1.0, "false": 0.0}
_DATE = re.compile(r"\d{1,4}([-/.])(?:\d\d?|[A-Za-z]{3})\1\d{2,4}\b.*|\d{4}-\d\d-\d\dT.*|\d\d?:\d\d.*")
_GROUPED = re.compile(r"[+-]?\d[\d.,'\s\u2019]*(?:[eE][+-]?\d+)?")
#: A code such as 1A or 2BIO1 is none.
_QUANTITY = re.compile(r"(?!\d+[A-Z]\w*$)[-+\u2212(<>~'=$€£¥ ]*[.,]?\d")
#: As programs print a whole number that they hold as a float: 7.0, 1e+05 or 7.000000000000000000e+00.
_WHOLE_FLOAT = re.compile(r"-?(?:(?:0|[1-9][0-9]{0,14})\.0+|[0-9](?:\.[0-9]+)?[eE]\+?(?:0?[0-9]|1[0-4]))")


def is_numeric(cell: str) -> bool:
    """Tell whether a cell is a number in some country's spelling."""
    return bool(NUMBER.fullmatch(cell) or (_GROUPED.fullmatch(cell) and not _DATE.fullmatch(cell)))


def is_quantity(cell: str) -> bool:
    """Tell whether a cell was meant as a number, though it may be one like 5%, <1 or TRUE."""
    return cell in LOGICAL or bool(NUMBER.fullmatch(cell) or (_QUANTITY.match(cell) and not _DATE.fullmatch(cell)))


def is_count(cell: str) -> bool:
    """Tell whether a cell is plain digits that fit 64 bits."""
    return cell.isascii() and cell.isdigit() and len(cell) < 19


def counts_up(cells: Sequence[str], starts: tuple[int, ...] = (0, 1)) -> bool:
    """Tell whether cells are 0, 1, 2, ... or 1, 2, 3, ..., as programs number rows and columns."""
    return bool(cells) and any(list(cells) == [str(start + step) for step in range(len(cells))] for start in starts)


def could_be_label(cell: str) -> bool:
    """Fractions, dates and TRUE or FALSE do not name nodes."""
    if NUMBER.fullmatch(number := cell.replace(",", ".")):
        return float(number).is_integer()
    return bool(cell) and cell not in LOGICAL and not _DATE.fullmatch(cell)


def whole_number(text: str) -> int | None:
    """The integer that a label spells, plainly or as a float. A code such as 007 spells none."""
    if PLAIN_INTEGER.fullmatch(text):
        return int(text)
    if _WHOLE_FLOAT.fullmatch(text) and float(text).is_integer():
        return int(float(text))
    return None


def typed_labels(names: Sequence[str]) -> list[int] | list[str]:
    """Return integers if every name is a plain integer, and otherwise the names."""
    if all(map(PLAIN_INTEGER.fullmatch, names)):
        return list(map(int, names))
    return list(names)


def number_value(text: str) -> float:
    """Return the number that `text` spells; NaN if none, or if it would round to zero."""
    if not NUMBER.fullmatch(text):
        return LOGICAL.get(text, math.nan)
    value = float(text)
    return math.nan if value == 0 and re.match(r"[^eE1-9]*[1-9]", text) else value
