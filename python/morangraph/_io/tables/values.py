"""Turns cells into numbers and labels."""

import re
from collections.abc import Hashable, Sequence

import numpy as np

from ... import _core
from ..._model.labels import index_endpoints
from ..._support.advice import offer
from ..._support.errors import GraphError
from ..._support.floats import Floats
from ..._support.text import shown
from ..listing import Integers, Mask
from ..refusals import refusal
from ..spelling import number_value
from .cells import SAMPLE, Cells

_THOUSANDS = re.compile(r"[1-9]\d{0,2}(?:\.\d{3})+")
_GROUP_MARKS = " '\xa0\u2009\u202f\u2019"


def distinct(cells: Cells) -> tuple[list[str], Integers]:
    """Return the different strings in order of first appearance, and each cell's place in them."""
    firsts, groups = _core.distinct_cells(cells)
    # Cells that differ in their bytes may still be equal once decoded and stripped.
    places: dict[str, int] = {}
    merged = [places.setdefault(string, len(places)) for string in cells[firsts].strings()]
    return list(places), np.array(merged, dtype=np.int32)[groups]


def endpoints(cells: Cells) -> tuple[Sequence[Hashable], Integers, Integers]:
    """Return labels, sources and targets from cells that alternate between source and target."""
    if (integers := _core.cell_integers(cells)) is not None:
        return index_endpoints(integers[::2], integers[1::2])
    names, places = distinct(cells)
    for place, name in enumerate(names):
        if name[:1] == '"' or "\n" in name:
            index = int(np.argmax(places == place))
            if "\n" in name or not cells.quoted(index):
                raise GraphError(
                    f"line {cells.line(index)}: the quotes around {shown(name)} do not close at the end of that label."
                )
    return names, places[::2], places[1::2]


def numbers(cells: Cells, delimiter: str, as_written: bool = False) -> Floats:
    """Return the cells' values, with NaN for what is not a number. The cells decide between 1,234.5 and 1.234,5."""
    needs_comma = any("," in text and np.isnan(_spelled_value(text, ".")) for text in cells[:SAMPLE].strings())
    if needs_comma and not np.isnan(values := _core.cell_numbers(cells, ord(","))).any():
        return values
    with_point, has_commas = _read_with(cells, ".")
    if not has_commas:
        if not as_written:
            _refuse_dotted_thousands(cells, delimiter)
        return with_point
    with_comma, has_points = _read_with(cells, ",")
    only_point = np.isnan(with_comma) & ~np.isnan(with_point)
    only_comma = np.isnan(with_point) & ~np.isnan(with_comma)
    if only_point.any() and only_comma.any():
        earlier, later = sorted([only_point, only_comma], key=lambda rows: int(rows.argmax()))
        raise _bad_number(
            cells, later, f"has a different decimal mark from {shown(cells.string(int(earlier.argmax())))}"
        )
    differs = np.abs(with_point - with_comma) > 0
    if only_comma.any():
        return with_comma
    if only_point.any() or not differs.any():
        return with_point
    # Spreadsheets separate with semicolons precisely where the comma is the decimal mark.
    if delimiter == ";" and not has_points:
        return with_comma
    raise _bad_number(cells, differs, "may have a decimal mark or a thousands separator")


def _read_with(cells: Cells, decimal: str) -> tuple[Floats, bool]:
    """The values with this decimal mark, and whether the other mark occurs."""
    values = _core.cell_numbers(cells, ord(decimal))
    unread = np.flatnonzero(np.isnan(values))
    spellings, places = distinct(cells[unread])
    values[unread] = np.array([_spelled_value(text, decimal) for text in spellings])[places]
    return values, ("." if decimal == "," else ",") in "".join(spellings)


def _spelled_value(text: str, decimal: str) -> float:
    """Read a number whose thousands may be grouped."""
    marks = _GROUP_MARKS + ("." if decimal == "," else ",")
    if re.fullmatch(rf"[+-]?[1-9]\d{{0,2}}([{marks}]\d{{3}})+([{decimal}]\d+)?", text):
        text = re.sub(f"[{marks}]", "", text)
    elif decimal == "," and "." in text:
        return np.nan
    return number_value(text.replace(decimal, "."))


def _bad_number(cells: Cells, faulty: Mask, cause: str) -> GraphError:
    index = int(faulty.argmax())
    number = f"line {cells.line(index)}: the number {shown(cells.string(index))}"
    return GraphError(f"{number} {cause}. Write decimal points, and do not group the digits.")


def _refuse_dotted_thousands(cells: Cells, delimiter: str) -> None:
    """1.200 beside 500 may be twelve hundred. With decimals it would be 1.2 and 500, or 1.200 and 500.000."""
    first = cells[:SAMPLE].strings()
    could_be_grouped = all(_THOUSANDS.fullmatch(text) or (len(text) < 4 and "." not in text) for text in first)
    if not could_be_grouped or _core.cell_integers(cells) is not None:
        return
    spellings, places = distinct(cells)
    dotted = [text for text in spellings if "." in text]
    is_padded = any(map(str.isdigit, spellings)) and any(text.endswith("0") for text in dotted)
    if dotted and all(map(_THOUSANDS.fullmatch, dotted)) and (is_padded or delimiter == ";"):
        line = cells.line(int(np.argmax(places == spellings.index(dotted[0]))))
        raise refusal(
            f"line {line}: the number {shown(dotted[0])} may have a decimal point or a thousands separator. If its "
            "digits are grouped, save the file without the grouping.",
            offer("if it is a decimal point", as_written=True),
        )
