"""What stands above the data of a table: titles, a header, or a line of counts."""

from collections.abc import Sequence

from ..._support.errors import GraphError
from ..._support.text import shown
from ..columns import overlap
from ..headings import are_made_up, heads_row_numbers, named_ends, named_weights, numbered_ends
from ..listing import Listing
from ..refusals import HEADER_OR_EDGE, refusal
from ..spelling import MISSING, counts_up, is_count, is_numeric, is_quantity
from . import values
from .cells import SAMPLE, SPACES, TOP_ROWS, Rows


def count_titles(rows: Rows) -> int:
    """A title is a lone word, a note that begins with a word and a colon, or a sentence over rows of numbers."""
    width = int(rows.counts[-1])
    are_numbers = all(map(is_numeric, rows.row(len(rows) - 1, 2)))
    for index in range(min(len(rows) - 1, TOP_ROWS)):
        (first,) = rows.row(index, 1)
        is_misfit = rows.counts[index] != width and rows.widths[index] not in (width - 1, width)
        if is_numeric(first) or not (rows.widths[index] == 1 or first.endswith(":") or (is_misfit and are_numbers)):
            return index
    return 0


def named_header(rows: Rows, headings: set[str], *, insist: bool) -> int | None:
    """Find a row near the top that has one of the caller's headings, or names the source and the target."""
    for index in range(min(len(rows), TOP_ROWS)):
        names = rows.row(index, SAMPLE)
        if headings.isdisjoint(names) and (any(map(is_numeric, names)) or not named_ends(names)):
            continue
        # Rows above a header are dropped, so they must not pass for edges.
        for above in range(index) if not insist else ():
            if _could_be_edge(rows, above, index):
                problem = f"line {rows.line(index)} looks like a header, but line {rows.line(above)} like an edge."
                raise refusal(problem + " Delete any repeated header.", *HEADER_OR_EDGE)
        return index
    return None


def _could_be_edge(rows: Rows, index: int, header: int) -> bool:
    if header + 1 == len(rows):
        return bool(rows.widths[index] == rows.widths[header])
    row = rows.row(index)
    edge = rows.row(header + 1)
    return not row[0].endswith(":") and list(map(is_numeric, row)) == list(map(is_numeric, edge))


def is_header(rows: Rows) -> bool:
    """Whether the first row is plainly a header, though it does not name the ends."""
    top, *below = (rows.row(index, SAMPLE) for index in range(min(len(rows), SAMPLE)))
    ends = {cell for row in below for cell in row[:2]}
    if not below or ends.issuperset(top[:2]):
        return False
    if len(top) > 2 and heads_row_numbers(top[0]):
        return are_made_up(top[1:]) or not any(map(is_numeric, top))
    if counts_up(top, (0,)):
        return not any(map(is_numeric, ends))
    if any(is_numeric(cell) or MISSING.fullmatch(cell) for cell in top[:3]):
        return False
    is_known = are_made_up(top) or numbered_ends(top) or named_weights(top)
    return bool(is_known and ends.isdisjoint(top)) or has_words_over_numbers(top, below)


def has_words_over_numbers(top: Sequence[str], below: Sequence[Sequence[str]]) -> bool:
    def are_numbers(column: int) -> bool:
        cells = [row[column] for row in below if column < len(row) and not MISSING.fullmatch(row[column])]
        return bool(cells) and all(map(is_quantity, cells))

    # Under R's header, each row begins with its name.
    shift = len(below[0]) == len(top) + 1
    words = (column for column, cell in enumerate(top) if not (is_quantity(cell) or MISSING.fullmatch(cell)))
    return any(are_numbers(column + shift) for column in words)


def fitted(body: Rows, header: list[str]) -> list[str]:
    """The header, with one more heading if the rows begin with R's row names. Other misfits are refused."""
    odd = body.widths > len(header)
    if odd.all() and body.widths.max() == len(header) + 1 and _has_row_names(body):
        return ["", *header]
    if body.delimiter == SPACES:  # nothing marks an empty cell, so a short row may have lost any of them
        odd |= body.widths != body.widths[0]
    if odd.any():
        row = int(odd.argmax())
        raise GraphError(
            f"line {body.line(row)} has {body.widths[row]} cells, but the header has {len(header)}. "
            "Put quotes around a label or number that holds the delimiter, and name every column."
        )
    return header


def _has_row_names(body: Rows) -> bool:
    """Whether the rows start with different integers that are spelt unlike the next cells, or fit them less well."""
    names, _ = values.distinct(body.columns(0))
    if len(names) < len(body) or not all(map(is_count, names)):
        return False
    first = body[:1].columns(0, 1)
    second, third = (body.columns(column).strings() for column in (1, 2))
    is_unlike = first.quoted(0) or not is_numeric(first.string(1))
    return is_unlike or (
        counts_up(names, (1,)) and (names == second or overlap(second, third) >= overlap(names, second))
    )


def check_header(listing: Listing, has_numbers: bool) -> None:
    """Refuse a header whose ends are nodes too. Words over numbers show that it is a header all the same."""
    ends = [end for end in (listing.reading.source, listing.reading.target) if isinstance(end, str)]
    recurring = [end for end in ends if not isinstance(listing.labels, range) and end in listing.labels]
    if recurring and not has_numbers:
        problem = f"{shown(recurring[0])} is both in the first row and a node. Delete any repeated header."
        raise refusal(problem, *HEADER_OR_EDGE)


def check_first_edge(rows: Rows, listing: Listing) -> None:
    """Refuse a first edge that could be a header: words that occur nowhere else, or the numbers of the columns."""
    top = rows.row(0, SAMPLE)
    if len(rows) < 2 or not len(listing.sources):
        return
    is_numbering = rows.delimiter != SPACES and counts_up(top, (0,))
    is_weighted = listing.weights is not None and listing.weights[0] > 0
    if not is_numbering and (is_weighted or any(map(is_numeric, top[:2]))):
        return
    sides = (listing.sources, listing.targets)
    is_alone = not any((side[1:] == other[0]).any() for side in sides for other in sides)
    if is_alone or (is_numbering and len(top) > 2 and all("." in cell for cell in rows[1:SAMPLE].columns(2).strings())):
        raise refusal(f"line {rows.line(0)} could be a header or an edge.", *HEADER_OR_EDGE)


def has_counts_line(rows: Rows) -> bool:
    """Whether the first row counts the nodes and the edges below it: as `n`, `m`, `n m` or `n n m`."""
    top = rows.row(0, 4)
    if len(rows) < 3 or len(top) > 3 or not all(map(is_count, top)) or len(set(top[:-1])) > 1:
        return False
    n_nodes = int(top[0])
    n_edges = int(top[-1])
    is_narrow = len(top) < rows.widths[1:].min()
    if not is_narrow and n_edges != len(rows) - 1 and n_edges < max(n_nodes, len(rows) / 2):
        return False  # an ordinary edge, which spares a reading of the whole file
    labels, _, _ = values.endpoints(rows[1:].columns(0, 1))
    highest = max(labels) if isinstance(labels[0], int) else -1  # type: ignore[type-var]
    fits_nodes = n_nodes in (len(labels), highest, highest + 1)  # type: ignore[operator]
    fits_edges = n_edges == len(rows) - 1
    are_labels = [count in labels or str(count) in labels for count in (n_nodes, n_edges)]
    could_be_edge = not is_narrow and len(top) == 2 and all(are_labels)
    if (fits_nodes and fits_edges and not could_be_edge) or (len(top) == 1 and (fits_nodes or fits_edges)):
        return True
    if is_narrow:
        raise GraphError(
            f"line {rows.line(0)} seems to count the nodes or edges, but {len(labels):,} nodes and "
            f"{len(rows) - 1:,} edges follow. Is the file cut short? If not, delete that line."
        )
    is_new = len(top) == 2 and not are_labels[1]
    if (fits_nodes and (fits_edges or is_new)) or (fits_edges and (is_new or len(top) == 3) and n_nodes > len(labels)):
        problem = f"line {rows.line(0)} could be an edge, or the numbers of nodes and edges. "
        raise refusal(problem + f"{len(labels):,} nodes and {len(rows) - 1:,} edges follow.", *HEADER_OR_EDGE)
    return False
