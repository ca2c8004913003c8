"""Edge lists: one edge in each row."""

import re
from collections.abc import Sequence

import numpy as np

from ..._model.columns import cannot_be_weight, is_other_name, is_weight_name, named_ends
from ..._support.errors import GraphError, warn
from ..listing import NUMBER, Floats, Listing, Mask, repeated, shown, warn_of_unused_numbers
from . import values
from .cells import SPACES, Cells, Table
from .comments import Declarations
from .headers import Columns, counts_up, named_columns, unnamed_columns

HEADER_FORMATS = 'Pass format="edgelist-header" or format="edgelist-noheader".'
_SAMPLE = 200
_GROUPED = re.compile(r"[+-]?\d[\d.,'\s\u2019]*(?:[eE][+-]?\d+)?")
_DATE = re.compile(r"\d{1,4}([-/.])(?:\d\d?|[A-Za-z]{3})\1\d{2,4}\b.*|\d{4}-\d\d-\d\dT.*|\d\d?:\d\d.*")
_LINK = re.compile(r"<?[-=]+>|<-+|--|[→←↔]|pp|pd")
_LETTER_HEADINGS = (["i", "j"], ["s", "t"], ["x", "y"])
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
        _check_first_columns(table, declared)
    names = header or declared.columns or []
    if header is None and len(names) != table.widths.max():
        names = names[:2]  # The rest of the comment is prose.
    columns = named_columns(names) or unnamed_columns(names)

    weights = _weights(table, names, columns, weighted, declared)
    ends = table.columns(columns.source, columns.target)
    listing = Listing(*values.endpoints(ends, declared.nodes), weights, declared.undirected)
    if columns.type is not None:
        listing.undirected = _undirected_rows(table.columns(columns.type), declared.undirected)
    if header is None and not (header_is_known or declared.edge_list or declared.columns):
        _check_numbered_header(table, listing)
        _check_line_of_counts(table)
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
    if wide.all() and table.widths.max() == len(header) + 1 and _has_row_names(table, header):
        return ["", *header]
    if table.delimiter == SPACES and table.widths.min() == table.widths.max() and not named_columns(header):
        return header + [""] * (int(table.widths[0]) - len(header))  # It was a title.
    row = int(np.argmax(wide))
    raise GraphError(
        f"line {table.line(row)} has {table.widths[row]} cells, but the header has {len(header)}. "
        "Put quotes around a label or number that holds the delimiter, or name every column."
    )


def _has_row_names(table: Table, header: list[str]) -> bool:
    """Tell whether the rows start with different integers that are spelt unlike the source."""
    source, target = named_ends(header) or (0, 1)
    first = table[:1].columns(0, source + 1, target + 1)
    if first.quoted(0):
        stands_out = first.quoted(1) == first.quoted(2)
    else:
        stands_out = not any(map(is_numeric, first[1:].strings()))
    numbers = values.integers(table.columns(0)) if stands_out else None
    return numbers is not None and bool(np.diff(np.sort(numbers)).all())


def _check_first_columns(table: Table, declared: Declarations) -> None:
    """Refuse rows without a header in which the third column holds an end of the edge."""
    sample = table[:_SAMPLE]
    if sample.widths.max() < 3:
        return
    first, second, third = (sample.columns(index).strings() for index in range(3))
    if not declared.columns:
        _check_row_numbers(first, second, third)
    if any(map(is_numeric, second)):
        return
    is_text = not any(map(is_numeric, third))
    links_nodes = set(third) & set(first) and not set(second) & {*first, *third}
    if all(map(_LINK.fullmatch, filter(None, second))) or (links_nodes and (is_text or len(set(second)) == 1)):
        cause = f"the second column, with {shown(second[0])}, seems to be the kind of link between the first and third"
        header = "source, type and target"
    elif is_text and len(first) > 1 and counts_up(first):
        cause, header = "the first column seems to number the rows", "id, source and target"
    else:
        return
    raise GraphError(
        f"{cause}. Delete that column, or head the columns {header}. "
        'If each row does start with an edge, pass format="edgelist".'
    )


def _check_row_numbers(first: list[str], second: list[str], third: list[str]) -> None:
    """Speak up if three columns of integers may be a row number and two ends."""
    # A weighted path or ring has counting sources too, but no target twice.
    could_be_ends = all(map(str.isdigit, second + third)) and len(set(third)) > 1 and set(second) & set(third)
    if could_be_ends and counts_up(first) and repeated(second) is not None:
        warn(
            "the first column was read as the sources and the third as weights, but the first may number the rows. "
            'If so, delete it or head the columns id, source and target. If not, pass format="edgelist".'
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
    if declared.unweighted and not weighted:
        return None
    is_named = columns.weight is not None
    column = _unnamed_weight(table, names, columns, weighted) if columns.weight is None else columns.weight
    if column is None or table.widths.max() <= column:
        return None
    cells = table.columns(column)
    if weighted is False:
        return _weights_to_ignore(cells, table.delimiter, is_named)
    is_weight = weighted or (is_named and is_weight_name(names[column])) or _holds_numbers(cells)
    rivals = [names[index] for index in _numeric_columns(table, names, columns) if index != column]
    if not is_weight or (cells.starts == cells.ends).all():
        if rivals:
            warn_of_unused_numbers("column", rivals[0])
        return None
    if rivals and not is_named and column < len(names):
        warn(
            f"the column {shown(names[column])} was read as weights, though {shown(rivals[0])} holds numbers too. "
            "Name the right one 'weight', or pass weighted=False."
        )
    return values.weights(cells, table.delimiter)


def _unnamed_weight(table: Table, names: list[str], columns: Columns, weighted: bool | None) -> int | None:
    """Choose the column after the ends, unless its heading rules that out."""
    column = max(columns.source, columns.target) + 1
    numeric = _numeric_columns(table, names, columns)
    if weighted and numeric and column not in numeric:
        return numeric[0]
    name = names[column] if column < len(names) else ""
    is_ruled_out = name and cannot_be_weight(name) and not (weighted and is_other_name(name))
    if column < table.widths.max() and not is_ruled_out:
        return column
    if numeric and weighted is None:
        warn_of_unused_numbers("column", names[numeric[0]])
    return None


def _numeric_columns(table: Table, names: list[str], columns: Columns) -> list[int]:
    """Return the columns that could be weights, going by their headings and first cells."""
    return [
        index
        for index, (name, cell) in enumerate(zip(names, table.row(0), strict=False))
        if index not in (columns.source, columns.target) and is_numeric(cell) and not cannot_be_weight(name)
    ]


def _holds_numbers(cells: Cells) -> bool:
    """Tell whether any cell was meant as a quantity, so that the others must be one too."""

    def is_quantity(cell: str) -> bool:
        return bool(NUMBER.fullmatch(cell) or (_QUANTITY.match(cell) and not _DATE.fullmatch(cell)))

    return any(map(is_quantity, cells[:_SAMPLE].strings())) or any(map(is_quantity, values.distinct(cells)[0]))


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
        are_words = all(len(label) > 1 and not is_numeric(label) for label in labels[:2])
        if alone and (are_words or labels[:2] in _LETTER_HEADINGS):
            warn(
                f"line {table.line(0)} was read as an edge, but {shown(labels[0])} and "
                f"{shown(labels[1])} occur nowhere else, so it may be a header. {HEADER_FORMATS}"
            )


def _check_numbered_header(table: Table, listing: Listing) -> None:
    """Speak up if the first edge may be the 0,1,2 with which pandas heads columns that have no names."""
    if table.delimiter == SPACES or len(table) < 3 or not counts_up(table.row(0), (0,)):
        return
    ends = listing.sources[0], listing.targets[0]
    recurs = any((side[1:] == end).any() for side in (listing.sources, listing.targets) for end in ends)
    if not recurs or all("." in cell for cell in table[1:_SAMPLE].columns(2).strings()):
        warn(f"line {table.line(0)} was read as an edge, but it may be a header of column numbers. {HEADER_FORMATS}")


def _check_line_of_counts(table: Table) -> None:
    """Speak up if the first edge may be the `n m` or `n n m` that gives the numbers of nodes and edges."""
    *sizes, count = table.row(0, 4)
    if len(table) < 4 or count != str(len(table) - 1) or len(set(sizes)) != 1:
        return
    size, ends = values.integers(table[:1].columns(0)), values.integers(table[1:].columns(0, 1))
    if size is not None and ends is not None and ends.max() <= size[0]:
        warn(
            f"line {table.line(0)} was read as an edge, but it may give the numbers of nodes and edges. "
            'If so, delete it. If not, pass format="edgelist-noheader".'
        )


def _check_labels(table: Table, header: list[str] | None, labels: Sequence[str]) -> None:
    """Speak up about labels that seem mistyped, or show that the rows were split in the wrong places."""
    if len(set(map(str.casefold, labels))) < len(labels):
        twin = repeated([label.casefold() for label in labels])
        one, other, *_ = (label for label in labels if label.casefold() == twin)
        warn(
            f"{shown(one)} and {shown(other)} differ only in case, and were read as two nodes. "
            'Make them the same, or pass format="edgelist" if this is right.'
        )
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
