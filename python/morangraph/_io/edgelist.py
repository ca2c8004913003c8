"""Edge lists: one edge in each row."""

import re
from collections.abc import Sequence

import numpy as np

from .._errors import GraphError, warn
from .._headings import is_other_name, is_weight_name
from . import values
from .cells import SPACES, Cells, Table
from .comments import Declarations
from .headers import Columns, named_columns, unnamed_columns
from .listing import NUMBER, Floats, Listing, Mask, shown

HEADER_FORMATS = 'Pass format="edgelist-header" or format="edgelist-noheader".'
_SAMPLE = 200
_GROUPED = re.compile(r"[+-]?\d[\d.,'\s\u2019]*(?:[eE][+-]?\d+)?")
_DATE = re.compile(r"\d{1,4}([-/.])(?:\d\d?|[A-Za-z]{3})\1\d{2,4}\b.*|\d{4}-\d\d-\d\dT.*|\d\d?:\d\d.*")
_QUANTITY = re.compile(r"[-+\u2212(<>~'=$€£¥ ]*[.,]?\d")


def is_numeric(cell: str) -> bool:
    """Tell whether a cell is a number in some country's spelling."""
    return bool(NUMBER.fullmatch(cell) or _GROUPED.fullmatch(cell))


def read_edges(
    table: Table,
    header: list[str] | None,
    declared: Declarations,
    weighted: bool | None,
    *,
    is_edge_list: bool,
    header_is_known: bool,
) -> Listing:
    """Read the rows below the header. The two flags switch off doubts that the caller settled."""
    if not len(table):
        raise GraphError(f"there are no edges below the header. {HEADER_FORMATS}")
    if (table.widths < 2).all():
        raise GraphError(
            f"line {table.line(0)}: {shown(table.row(0)[0])} is not an edge. Separate source "
            "and target with spaces, a tab, a comma or a semicolon."
        )
    if header is not None:
        header = _fit_header(table, header)
    elif not (is_edge_list or declared.edge_list):
        _check_even_rows(table)
    names = header or declared.columns or []
    if header is None and len(names) != table.widths.max():
        names = names[:2]  # The rest of the comment is prose.
    columns = named_columns(names) or unnamed_columns(names)

    weights = _weights(table, names, columns, weighted, declared)
    ends = table.columns(columns.source, columns.target)
    listing = Listing(*values.endpoints(ends, declared.nodes), weights, declared.undirected)
    if columns.type is not None:
        listing.undirected = _undirected_rows(table.columns(columns.type), declared.undirected)
    if not isinstance(listing.labels, range) and declared.nodes is None:
        labels = [label for label in listing.labels if isinstance(label, str)]
        if labels and not header_is_known:
            _check_header(table, header, columns, labels, listing)
        if labels and not is_edge_list:
            _check_labels(table, header, labels)
    return listing


def _fit_header(table: Table, header: list[str]) -> list[str]:
    """Refuse rows that are wider than the header, except for the row names that R writes."""
    wide = table.widths > len(header)
    if not wide.any():
        return header
    row_names = table.columns(0)
    if wide.all() and row_names.quoted(0) and table.widths.max() == len(header) + 1:
        numbers = values.integers(row_names)
        if numbers is not None and (np.diff(numbers) > 0).all():
            return ["", *header]
    if table.delimiter == SPACES and table.widths.min() == table.widths.max() and not named_columns(header):
        return header + ["?"] * (int(table.widths[0]) - len(header))  # It was a title.
    row = int(np.argmax(wide))
    raise GraphError(
        f"line {table.line(row)} has {table.widths[row]} cells, but the header has {len(header)}. "
        "Put quotes around a label or number that holds the delimiter, or name every column."
    )


def _check_even_rows(table: Table) -> None:
    """Refuse uneven rows where they point to split labels, split numbers or adjacency lists."""
    uneven = table.counts != table.counts[0]
    if not uneven.any() or (table.widths == table.widths[0]).all() or table.widths.min() < 2:
        return
    row = int(np.argmax(table.widths != table.widths[0]))
    extra = [table.row(index, _SAMPLE)[2:] for index in (0, row)]
    only_integers = all(cell.isdigit() for cells in extra for cell in cells)
    if only_integers or not all(cells and is_numeric(cells[0]) for cells in extra):
        raise GraphError(
            f"line {table.line(row)} has {table.widths[row]} cells, but line {table.line(0)} has "
            f"{table.widths[0]}. Give every edge the same columns, and put quotes around a label "
            'that holds the delimiter. If each row does start with an edge, pass format="edgelist".'
        )


def _weights(
    table: Table, names: list[str], columns: Columns, weighted: bool | None, declared: Declarations
) -> Floats | None:
    column = columns.weight
    is_named = column is not None
    if column is None:
        column = max(columns.source, columns.target) + 1
        if not weighted and column < len(names) and is_other_name(names[column]):
            _warn_of_unused_numbers(table, names, column, weighted)
            return None
    if table.widths.max() <= column or (declared.unweighted and not weighted):
        return None
    cells = table.columns(column)
    if weighted is False:
        return _weights_to_ignore(cells, table.delimiter, is_named)
    if not (weighted or (is_named and is_weight_name(names[column])) or _holds_numbers(cells)):
        _warn_of_unused_numbers(table, names, column, weighted)
        return None
    if (cells.starts == cells.ends).all():
        return None
    return values.weights(cells, table.delimiter)


def _holds_numbers(cells: Cells) -> bool:
    """Tell whether any cell was meant as a quantity, so that the others must be one too."""

    def is_quantity(cell: str) -> bool:
        return bool(NUMBER.fullmatch(cell) or (_QUANTITY.match(cell) and not _DATE.fullmatch(cell)))

    return any(map(is_quantity, cells[:_SAMPLE].strings())) or any(map(is_quantity, values.distinct(cells)[0]))


def _warn_of_unused_numbers(table: Table, names: list[str], third: int, weighted: bool | None) -> None:
    for name, cell in list(zip(names, table.row(0), strict=False))[third + 1 :]:
        if weighted is None and NUMBER.fullmatch(cell) and not is_other_name(name):
            warn(
                f"the column {shown(name)} holds numbers, but was not read as weights. "
                "Name it 'weight' to use it, or pass weighted=False."
            )
            return


def _weights_to_ignore(cells: Cells, delimiter: str, is_named: bool) -> Floats | None:
    """Read weights only for their zeros, which still mean that there is no edge."""
    try:
        weights = values.weights(cells, delimiter)
    except GraphError:
        return None
    if not is_named and not weights.all():
        warn(
            f"rows with 0 in the third column are not edges: {np.count_nonzero(weights == 0):,} "
            "left out. If that column is not a weight, name it in a header, such as 'time'."
        )
    return weights


def _undirected_rows(cells: Cells, default: bool) -> bool | Mask:
    kinds, places = values.distinct(cells)
    meaning = {"undirected": True, "mutual": True, "directed": False, "": default}
    known = [kind.casefold() in meaning for kind in kinds]
    if not any(kind.casefold() in ("undirected", "directed") for kind in kinds):
        return default
    if not all(known):
        index = int(np.argmax(places == known.index(False)))
        raise GraphError(
            f"line {cells.line(index)}: the type {shown(cells.string(index))} is neither "
            "Directed nor Undirected. Correct it, or rename the column."
        )
    return np.array([meaning[kind.casefold()] for kind in kinds], dtype=bool)[places]


def _check_header(
    table: Table, header: list[str] | None, columns: Columns, labels: list[str], listing: Listing
) -> None:
    """Speak up if the header may be an edge, or the first edge a header."""
    if header is not None:
        ends = header[columns.source], header[columns.target]
        named_pair = named_columns(header) is not None
        recurring = [name for name in ends if name in labels]
        if (len(recurring) == 2 and listing.weights is None) or (
            recurring and (len(header) == 2 or not named_pair) and columns.weight is None
        ):
            raise GraphError(
                f"{shown(recurring[0])} is both in the header and a node. Delete any repeated "
                f"header. Otherwise: {HEADER_FORMATS}"
            )
    elif len(table) > 2 and listing.weights is None:
        alone = min(listing.sources[1:].min(), listing.targets[1:].min()) > 1
        if alone and all(len(label) > 1 and not is_numeric(label) for label in labels[:2]):
            warn(
                f"line {table.line(0)} was read as an edge, but {shown(labels[0])} and "
                f"{shown(labels[1])} occur nowhere else, so it may be a header. {HEADER_FORMATS}"
            )


def _check_labels(table: Table, header: list[str] | None, labels: Sequence[str]) -> None:
    """Speak up about labels that show the rows were split in the wrong places."""
    marked = next((label for label in labels if label[0] in "#%"), None)
    if marked and re.search(rb"(?m)^[#%]\w", table.cells.text):
        warn(
            f"lines that start with # or % are comments, yet {shown(marked)} is a label. "
            "Put quotes around such a label at the start of a line."
        )
    if header is not None:
        return
    if any(label.isdigit() for label in labels):
        joined = re.compile(r"\d+[ \t,;][\d. \t,;]*")
        if odd := next(filter(joined.fullmatch, labels), None):
            raise GraphError(
                f"the label {shown(odd)} looks like several cells. Use one delimiter throughout, "
                'or pass format="edgelist" if it is a label.'
            )
    if table.delimiter == SPACES and table.widths[0] > 2:
        third = table[:_SAMPLE].columns(2).strings()
        if not any(is_numeric(cell) or _DATE.fullmatch(cell) for cell in third):
            warn(
                f"the third word of each line, such as {shown(third[0])}, was ignored. Put quotes "
                'around labels that hold spaces, or pass format="edgelist" if this is right.'
            )
