"""A table with one edge in each row, from a file or a data frame."""

from collections.abc import Sequence

import numpy as np

from .._support.advice import Offer
from .._support.errors import GraphError
from .._support.floats import Floats
from .._support.text import shown
from .columns import Columns, choose_columns, overlap
from .headings import key
from .listing import Listing, Mask
from .options import Options
from .refusals import IGNORE_WEIGHTS, bad_weight, refusal
from .spelling import MISSING
from .table import Table

#: The kinds of edge in Gephi's column "Type", and whether each runs both ways.
TWO_WAY_KINDS = {"undirected": True, "mutual": True, "directed": False}
#: Three bare columns are refused if the third shares at least this part of its labels with another, and so many times
#: as much as the first two share.
_MOSTLY_SHARED = 0.5
_FAR_MORE = 4


def read_edge_table(table: Table, options: Options, other_readings: Sequence[Offer] = ()) -> Listing:
    """The labels are still as the cells spell them."""
    columns = choose_columns(table, options, other_readings)
    weights = None if columns.weight is None else column_of_weights(table, columns.weight, options)
    listing = Listing(*table.ends(columns.source, columns.target), weights, place=table.place, cells_of=table.row)
    used = [columns.source, columns.target, columns.weight]
    for column in range(table.width):
        if (
            column not in used
            and key(table.headings[column]) == "type"
            and (kinds := _two_way(table, column)) is not None
        ):
            listing.undirected = kinds
            used.append(column)
    if columns.has_unknown_ends:
        source = columns.source
        target = columns.target
        offers = (table.offer(source=source, target=target), table.offer(source=target, target=source))
        listing.unknown_words = f"the headings {shown(table.name(source))} and {shown(table.name(target))}", offers
    if not (table.has_headings or options.columns() or options.format == "edgelist"):
        _refuse_other_ends(table, columns, listing)
    listing = listing.noting(
        source=table.name(columns.source),
        target=table.name(columns.target),
        weight=None if columns.weight is None else table.name(columns.weight),
    )
    return listing.leaving("column", *(table.name(column) for column in range(table.width) if column not in used))


def column_of_weights(table: Table, column: int, options: Options) -> Floats | None:
    """Weights that are to be ignored are still read, since a row with 0 or a missing value is no edge."""
    try:
        values = table.numbers(column)
        suspects = np.flatnonzero(~((values >= 0) & (values < np.inf)))
        for row, text in zip(suspects.tolist(), table.texts(column, suspects), strict=True):
            if not MISSING.fullmatch(text):
                raise bad_weight(table.place(row), text, *([IGNORE_WEIGHTS] if options.weight is None else []))
    except GraphError:
        if options.ignores_weights:
            return None
        raise
    return values


def _two_way(table: Table, column: int) -> Mask | None:
    """Which rows run both ways, if the column says Directed or Undirected."""
    cells, places = table.distinct(column)
    kinds = [cell.casefold() for cell in cells]
    if TWO_WAY_KINDS.keys().isdisjoint(kinds) or set(kinds) == {"mutual"}:
        return None
    for place, kind in enumerate(kinds):
        if kind and kind not in TWO_WAY_KINDS:
            raise GraphError(
                f"{table.place(int(np.argmax(places == place)))}: the type {shown(cells[place])} is neither Directed "
                "nor Undirected. Correct it, or rename the column."
            )
    return np.array([TWO_WAY_KINDS.get(kind, False) for kind in kinds])[places]


def _refuse_other_ends(table: Table, columns: Columns, listing: Listing) -> None:
    """By convention three bare columns are two ends and a weight, but `time i j` and `1 -> 2` are not."""
    if columns.weight is None:
        return
    is_source, is_target = np.zeros((2, len(listing.labels)), dtype=bool)
    is_source[listing.sources] = is_target[listing.targets] = True
    shared = float(np.mean(is_source & is_target))
    if _FAR_MORE * shared > 1 or not table.could_hold_labels(columns.weight):
        return
    thirds = [cell.removesuffix(".0") for cell in table.distinct(columns.weight)[0]]
    for column, is_end in ((columns.target, is_target), (columns.source, is_source)):
        ends = [str(listing.labels[place]).removesuffix(".0") for place in np.flatnonzero(is_end).tolist()]
        if overlap(ends, thirds) >= max(_MOSTLY_SHARED, _FAR_MORE * shared):
            problem = (
                "the source and target columns should share node names, but the first two columns share few and the "
                "third shares many."
            )
            other = table.offer(source=column, target=columns.weight)
            raise refusal(problem, other, table.offer(source=columns.source, target=columns.target))
