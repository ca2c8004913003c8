"""Finds the header of an edge list, and speaks up where a first row has two readings."""

from ..._model.choice import overlap
from ..._model.columns import heads_row_numbers, is_other_name, is_weight_name, named_ends, named_weight
from ..._model.spelling import counts_up, is_count, is_numeric, shown
from ..._model.table import Columns
from ..._support.advice import offer, passing
from ..._support.errors import GraphError, warn
from ..listing import MISSING, Listing
from . import values
from .cells import SPACES, Table

TITLE_ROWS = 20
"""How far down a header may stand."""
HEADER_FORMATS = passing(offer(format="edgelist-header"), offer(format="edgelist-noheader"))
_SAMPLE = 200
_LETTER_HEADINGS = (["i", "j"], ["s", "t"], ["x", "y"])


def named_header(table: Table, headings: set[str], *, insist: bool) -> int | None:
    """Find a row near the top that has one of the caller's headings, or names the source and the target."""
    for index in range(min(len(table), TITLE_ROWS)):
        names = table.row(index, _SAMPLE)
        if headings.isdisjoint(names) and (not named_ends(names) or any(map(is_numeric, names))):
            continue
        for above in range(index):
            # Rows above a header are dropped, so they must not pass for edges.
            if not insist and _could_be_edge(table, above, index):
                raise GraphError(
                    f"line {table.line(index)} looks like a header, but line "
                    f"{table.line(above)} above it looks like an edge." + HEADER_FORMATS
                )
        return index
    return None


def _could_be_edge(table: Table, index: int, header: int) -> bool:
    if header + 1 == len(table):
        return bool(table.widths[index] == table.widths[header])
    row, edge = table.row(index), table.row(header + 1)
    return not row[0].endswith(":") and list(map(is_numeric, row)) == list(map(is_numeric, edge))


def unnamed_header(table: Table, *, insist: bool) -> int | None:
    """Find a header by its words standing over columns of numbers."""
    rows = [table.row(index, 8) for index in range(min(len(table), _SAMPLE))]
    numeric = [[is_numeric(cell) for cell in row] for row in rows]
    for index, row in enumerate(rows[:TITLE_ROWS]):
        if len(row) < 2 and not any(numeric[index]):
            continue  # A title.
        below = numeric[index + 1 :]
        if insist or (below and _is_stock_header(row, rows[index + 1 :])):
            return index
        if not below or any(numeric[index][:2]):
            return None
        is_indexed = heads_row_numbers(row[0]) and len(row) > 2 and not any(numeric[index])
        if is_indexed or any(map(is_weight_name, row[2:])) or _words_over_numbers(row, below):
            return index
        if table.delimiter != SPACES or len(row) == len(rows[-1]):
            return None
    return None


def _is_stock_header(row: list[str], below: list[list[str]]) -> bool:
    """Recognise u,v and the column numbers of pandas, where the rows below show that they are no edge."""
    if len(row) > 2 and heads_row_numbers(row[0]):
        return counts_up(row[1:], (0,))
    ends = {cell for cells in below for cell in cells[:2]}
    if counts_up(row, (0,)):
        return not any(map(is_numeric, ends))
    return row[:2] == ["u", "v"] and not ends & {"u", "v"} and not any(map(is_numeric, row))


def _words_over_numbers(row: list[str], below: list[list[bool]]) -> bool:
    numbers = [column for column in range(len(row)) if all(flags[column : column + 1] == [True] for flags in below)]
    if numbers[:2] == [0, 1] or any(is_weight_name(row[i]) or is_other_name(row[i]) for i in numbers):
        return True
    return len(row) > 2 and bool(numbers) and not any(is_numeric(cell) or MISSING.fullmatch(cell) for cell in row[2:])


def fitted(table: Table, header: list[str]) -> list[str]:
    """Refuse rows that are wider than the header, except for the row names that R writes."""
    wide = table.widths > len(header)
    if not wide.any():
        return header
    if wide.all() and table.widths.max() == len(header) + 1 and _has_row_names(table, header):
        return ["", *header]
    if table.delimiter == SPACES and table.widths.min() == table.widths.max() and not named_ends(header):
        return header + [""] * (int(table.widths[0]) - len(header))  # It was a title.
    row = int(wide.argmax())
    raise GraphError(
        f"line {table.line(row)} has {table.widths[row]} cells, but the header has {len(header)}. "
        "Put quotes around a label or number that holds the delimiter, or name every column."
    )


def _has_row_names(table: Table, header: list[str]) -> bool:
    """Tell whether the rows start with different integers that are spelt unlike the ends, or fit them less well."""
    source, target = named_ends(header) or (0, 1)
    first = table[:1].columns(0, source + 1, target + 1)
    is_unlike = first.quoted(1) == first.quoted(2) if first.quoted(0) else not any(map(is_numeric, first[1:].strings()))
    names, _ = values.distinct(table.columns(0))
    if len(names) < len(table) or not all(map(is_count, names)):
        return False
    second, third = (table.columns(column).strings() for column in (1, 2))
    return is_unlike or (
        counts_up(names, (1,)) and (names == second or overlap(second, third) > overlap(names, second))
    )


def check_header(header: list[str], columns: Columns, listing: Listing) -> None:
    """Refuse a header that may be an edge."""
    recurring = [name for name in (header[columns.source], header[columns.target]) if name in listing.labels]
    is_vague = (len(header) == 2 or not named_ends(header)) and (columns.weight is None or named_weight(header) is None)
    if (len(recurring) == 2 and listing.weights is None) or (recurring and is_vague):
        raise GraphError(
            f"{shown(recurring[0])} is both in the header and a node. Delete any repeated header." + HEADER_FORMATS
        )


def check_first_edge(table: Table, listing: Listing) -> None:
    """Speak up if the first edge may be a header, or a line of counts."""
    if len(table) < 3:
        return
    row = table.row(0, 10)
    ends = [listing.labels[side[0]] for side in (listing.sources, listing.targets)]

    def is_alone() -> bool:
        sides = listing.sources, listing.targets
        return not any((side[1:] == other[0]).any() for side in sides for other in sides)

    are_words = all(isinstance(end, str) and len(end) > 1 and not is_numeric(end) for end in ends)
    if listing.weights is None and (are_words or ends in _LETTER_HEADINGS) and is_alone():
        doubt = f"{shown(ends[0])} and {shown(ends[1])} occur nowhere else, so it may be a header"
    elif (
        table.delimiter != SPACES
        and counts_up(row, (0,))
        and (is_alone() or all("." in cell for cell in table[1:_SAMPLE].columns(2).strings()))
    ):
        doubt = "it may be a header of column numbers"
    elif len(table) > 3 and row[:4][-1] == str(len(table) - 1) and len(set(row[:4][:-1])) == 1 and _fits(table):
        doubt = "it may give the numbers of nodes and edges, and should then be deleted"
    else:
        return
    warn(f"line {table.line(0)} was read as an edge, but {doubt}." + HEADER_FORMATS)


def _fits(table: Table) -> bool:
    """Tell whether the first cell is no less than any end below it."""
    size, ends = values.integers(table[:1].columns(0)), values.integers(table[1:].columns(0, 1))
    return size is not None and ends is not None and bool(ends.max() <= size[0])
