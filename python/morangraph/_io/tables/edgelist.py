"""Edge lists: one edge in each row."""

import re
from collections.abc import Sequence
from dataclasses import replace
from typing import cast

import numpy as np

from ..._model.choice import check, choose, two_way_kinds
from ..._model.doubts import doubt_weights
from ..._model.edges import Edges
from ..._model.spelling import DATE, is_numeric, shown
from ..._model.table import TableView
from ..._support.advice import offer, passing
from ..._support.errors import GraphError, warn
from ..listing import Floats, Listing, repeated
from ..options import IF_EDGES, Options
from . import headers, konect, lists, values
from .cells import SPACES, Cells, Table
from .comments import Declarations

_SAMPLE = 200


def read_edges(table: Table, header: list[str] | None, declared: Declarations, options: Options) -> Listing:
    """Read the rows below the header. A format that the caller gave switches off the doubts that it settles."""
    kind, _, header_option = (options.format or "").partition("-")
    is_settled = kind == "edgelist"
    if not len(table):
        raise GraphError("there are no edges below the header." + headers.HEADER_FORMATS)
    if (width := int(table.widths.max())) < 2:
        raise GraphError(
            f"line {table.line(0)}: {shown(table.row(0)[0])} is not an edge. Separate source "
            "and target with spaces, a tab, a comma or a semicolon."
        )
    if declared.konect == "dynamic" and not options.columns():
        return konect.last_state(table, declared.undirected)
    if header is not None:
        header = headers.fitted(table, header)
    elif not (is_settled or declared.edge_list):
        _check_even_rows(table)
    names = header or declared.columns or []
    if header is None and len(names) != width:
        names = names[:2]  # The rest of the comment is prose.
    if declared.edge_list and not names and not options.has_ends:
        options = replace(options, source=0, target=1)

    view = TableView(
        names,
        max(width, len(names)),
        len(table),
        lambda column, rows: table[rows].columns(column).strings(),
        lambda column: values.distinct(table.columns(column))[0],
    )
    other_readings = lists.if_lists(table) * (not names)
    columns, unchecked = choose(view, options, *other_readings, may_move=bool(names) or not is_settled)
    weights = None
    if columns.weight is not None and (
        declared.konect != "unweighted" or options.weighted or options.weight is not None
    ):
        weights = _weights(table.columns(columns.weight), table.delimiter, options.weighted)
    edges = Edges(*values.endpoints(table.columns(columns.source, columns.target), declared.nodes), weights)
    doubt_weights(view, columns, options, edges)
    listing = Listing(*edges, declared.undirected, rows_add_up=declared.konect in konect.MULTIPLE)
    listing.reading = view.reading("edgelist", columns)
    if columns.type is not None:
        cells = table.columns(columns.type)
        kinds, places = values.distinct(cells)
        two_way = two_way_kinds(
            kinds, declared.undirected, lambda kind: f"line {cells.line((places == kind).argmax())}"
        )
        listing.undirected = np.array(two_way)[places]
    if declared.nodes is not None:
        return listing

    has_text = isinstance(edges.labels[0], str)
    if header is None and not (header_option or declared.edge_list or declared.columns):
        headers.check_first_edge(table, listing)
    elif header is not None and has_text and not header_option:
        headers.check_header(header, columns, listing)
    if has_text and not is_settled:
        _check_labels(table, cast("Sequence[str]", edges.labels), is_bare=header is None)
        if header is None and unchecked:
            _check_third_word(table)
    if unchecked:
        check(view, columns, options, edges, *other_readings)
    return listing


def _check_even_rows(table: Table) -> None:
    """Refuse uneven rows where they point to split labels, split numbers or adjacency lists."""
    uneven = table.counts != table.counts[0]
    if not uneven.any() or (table.widths == table.widths[0]).all() or table.widths.max() < 3:
        return
    row = int(np.argmax(table.widths != table.widths[0]))
    extra = [table.row(index, _SAMPLE)[2:] for index in (0, row)]
    only_integers = all(cell.isdigit() for cells in extra for cell in cells)
    if only_integers or not all(cells and is_numeric(cells[0]) for cells in extra):
        raise GraphError(
            f"line {table.line(row)} has {table.widths[row]} cells, but line {table.line(0)} has {table.widths[0]}. "
            f"Give every edge the same columns, and put quotes around a label that holds the delimiter."
            + passing(*lists.if_lists(table), IF_EDGES)
        )


def _weights(cells: Cells, delimiter: str, weighted: bool | None) -> Floats | None:
    """Weights that are to be ignored are still read for their zeros, which mean that there is no edge."""
    try:
        return values.weights(cells, delimiter)
    except GraphError:
        if weighted is False:
            return None
        raise


def _check_labels(table: Table, labels: Sequence[str], *, is_bare: bool) -> None:
    """Speak up about labels that seem mistyped, or show that the rows were split in the wrong places."""
    if len(set(map(str.casefold, labels))) < len(labels):
        twin = repeated([label.casefold() for label in labels])
        one, other, *_ = (label for label in labels if label.casefold() == twin)
        warn(
            f"{shown(one)} and {shown(other)} differ only in case, and were read as two nodes. "
            "If they are one, make them the same." + passing(offer("if they are two", format="edgelist"))
        )
    marked = next((label for label in labels if label[0] in "#%"), None)
    if marked and re.search(rb"(?m)^[#%]\w", table.cells.text):
        warn(
            f"lines that start with # or % are comments, yet {shown(marked)} is a label. "
            "Put quotes around such a label at the start of a line."
        )
    if is_bare and any(label.isdigit() for label in labels):
        joined = re.compile(r"\d+[ \t,;][\d. \t,;]*")
        if odd := next(filter(joined.fullmatch, labels), None):
            raise GraphError(
                f"the label {shown(odd)} looks like several cells. Use one delimiter throughout."
                + passing(offer("if it is a label", format="edgelist"))
            )


def _check_third_word(table: Table) -> None:
    if table.delimiter == SPACES and table.widths[0] > 2:
        third = table[:_SAMPLE].columns(2).strings()
        if not any(is_numeric(cell) or DATE.fullmatch(cell) for cell in third):
            warn(
                f"the third word of each line, such as {shown(third[0])}, was ignored. Put quotes "
                "around labels that hold spaces." + passing(offer("if nothing is lost", source=0, target=1))
            )
