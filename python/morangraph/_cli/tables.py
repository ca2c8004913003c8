"""Aligned tables for a terminal, and the numbers in them."""

import math
from collections.abc import Iterable, Sequence
from itertools import chain

from .._support.text import printable

#: A bound on a relative error is shown as no less than this. Below it, rounding differs from processor to processor.
_LEAST_SHOWN_ERROR = 1e-10


def error_bound(error: float) -> str:
    """Such as "relative error below 1e-09"."""
    return f"relative error below {10.0 ** math.ceil(math.log10(max(error, _LEAST_SHOWN_ERROR))):.0e}"


def number(value: float | None, digits: int = 6) -> str:
    """For a table: "-" stands for an undefined value."""
    if value is None or math.isnan(value):
        return "-"
    return f"{value:,.0f}" if 10**digits - 1 <= abs(value) < 1e9 else f"{value:,.{digits}g}"


def table(header: Sequence[str] | None, rows: Iterable[Sequence[object]], align: str = "<>") -> Iterable[str]:
    """Aligned lines that are never cut to fit. `align` has < or > for each column, and its last sign repeats."""
    from rich.cells import cell_len

    cells = [[printable(str(cell)) for cell in row] for row in chain([header] if header else [], rows)]
    widths = [max(map(cell_len, column)) for column in zip(*cells, strict=True)]
    if header:
        cells.insert(1, ["-" * width for width in widths])
    sides = align.ljust(len(widths), align[-1])
    for row in cells:
        gaps = (" " * (width - cell_len(cell)) for cell, width in zip(row, widths, strict=True))
        padded = (cell + gap if side == "<" else gap + cell for cell, gap, side in zip(row, gaps, sides, strict=False))
        yield "  ".join(padded).rstrip()
