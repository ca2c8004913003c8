"""What the text of a cell or an attribute spells."""

import re
import reprlib

NUMBER = re.compile(r"[+-]?(?:(?:[0-9]+(?:\.[0-9]*)?|\.[0-9]+)(?:e[+-]?[0-9]+)?|nan|inf|infinity)", re.I | re.A)
DATE = re.compile(r"\d{1,4}([-/.])(?:\d\d?|[A-Za-z]{3})\1\d{2,4}\b.*|\d{4}-\d\d-\d\dT.*|\d\d?:\d\d.*")
_GROUPED = re.compile(r"[+-]?\d[\d.,'\s\u2019]*(?:[eE][+-]?\d+)?")
#: A code such as 1A or 2BIO1 is none.
_QUANTITY = re.compile(r"(?!\d+[A-Z]\w*$)[-+\u2212(<>~'=$€£¥ ]*[.,]?\d")

_shortener = reprlib.Repr()
_shortener.maxstring = 60
_shortener.maxlist = 30
shown = _shortener.repr  # Quotes a value from a file: short, and with control characters escaped.


def is_numeric(cell: str) -> bool:
    """Tell whether a cell is a number in some country's spelling."""
    return bool(NUMBER.fullmatch(cell) or _GROUPED.fullmatch(cell))


def is_quantity(cell: str) -> bool:
    """Tell whether a cell was meant as a number, though it may be one like 5% or <1."""
    return bool(NUMBER.fullmatch(cell) or (_QUANTITY.match(cell) and not DATE.fullmatch(cell)))


def is_count(cell: str) -> bool:
    """Tell whether a cell is plain digits that fit 64 bits."""
    return cell.isascii() and cell.isdigit() and len(cell) < 19


def counts_up(cells: list[str], starts: tuple[int, ...] = (0, 1)) -> bool:
    """Tell whether cells are 0, 1, 2, ... or 1, 2, 3, ..., as programs number rows and columns."""
    return bool(cells) and any(cells == [str(start + step) for step in range(len(cells))] for start in starts)
