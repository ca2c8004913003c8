"""Edges from a table in memory: a pandas or polars data frame, an array, or rows."""

from collections.abc import Hashable, Iterable, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._support.errors import GraphError, warn
from .._support.trials import Trials
from .building import Listed, build
from .choice import check, choose, two_way_kinds
from .columns import named_ends
from .doubts import doubt_attributes, doubt_corner, doubt_keys, doubt_sums, doubt_weights
from .edges import (
    Edges,
    TwoWay,
    as_weights,
    check_rows,
    from_matrix,
    from_rows,
    has_attributes,
    is_instance,
    whole,
)
from .foreign import is_foreign_graph, is_undirected_view, with_attributes
from .labels import Endpoints, as_labels, index_endpoints
from .reading import Reading, leaving
from .structure import Structure
from .table import TableView, Wanted

#: Advice is tried on so many rows, which takes some hundredths of a second.
_TRIED_ROWS = 20_000


def _is_frame(value: object) -> bool:
    return is_instance(value, "pandas", "DataFrame") or is_instance(value, "polars", "DataFrame")


def from_any(edges: Any, wanted: Wanted, nodes: Iterable[Hashable] | None, directed: bool | None) -> Structure:
    """What `Graph.from_edges` takes."""
    if is_foreign_graph(edges):
        raise TypeError("this is a graph, not its edges; use Graph.from_networkx")
    if directed is None and is_undirected_view(edges):
        warn("these edges of an undirected graph are listed one way, and were read so; pass directed=False")
        directed = True
    if not _is_frame(edges):
        check_rows(edges)
        edges = edges if isinstance(edges, np.ndarray) else list(edges)
    nodes = None if nodes is None else as_labels(nodes)

    def read(rows: Any, **changes: Any) -> Structure:
        asked = replace(wanted, **changes)
        found, two_way, reading = _listed(rows, asked, nodes)
        return build(Listed(found, directed is False or two_way, replace(reading, assumed=directed is None)), asked)

    with Trials(lambda **changes: read(edges[:_TRIED_ROWS], **changes), partial(read, edges)).checking():
        return read(edges)


def _listed(rows: Any, wanted: Wanted, nodes: Iterable[Hashable] | None) -> Listed:
    """Plain rows are (source, target, weight) unless the caller names columns."""
    if not _is_frame(rows) and not wanted.has_ends and len(rows) and all(map(has_attributes, rows)):
        edges, reading, numeric = with_attributes(rows, nodes, str(wanted.weight or "weight"))
        doubt_attributes(numeric, wanted)
        return Listed(edges, False, reading)
    if _is_frame(rows) or wanted.columns():
        return from_table(rows, wanted, nodes)
    edges = from_rows(rows, nodes)
    if not wanted.keep_zeros:
        doubt_keys(edges)
    return Listed(edges, False, Reading(_format(rows), source=0, target=1, weight=None if edges.weights is None else 2))


def _format(value: object) -> str:
    return "frame" if _is_frame(value) else "rows" if isinstance(value, list) else "array"


def from_table(table: Any, wanted: Wanted, nodes: Iterable[Hashable] | None = None) -> Listed:
    format = _format(table)
    table = _with_index(table, wanted) if is_instance(table, "pandas", "DataFrame") else table
    headings, columns = _frame_columns(table) if _is_frame(table) else ([], _row_columns(table))
    if not len(table):
        return Listed(from_rows([], nodes), False, Reading(format))
    if len(columns) < 2:
        raise GraphError("a table of edges needs two columns, for the source and the target")
    view = TableView(
        headings,
        len(columns),
        len(columns[0]),
        lambda column, rows: list(map(_text, columns[column][rows].tolist())),
        lambda column: set(map(_text, columns[column].tolist())),
    )
    if not wanted.has_ends and _is_matrix(table, view):
        raise GraphError("this table is a square matrix, not a list of edges; use Graph.from_adjacency")
    chosen, unchecked = choose(view, wanted)
    ends = columns[chosen.source], columns[chosen.target]
    for role, column in zip(("source", "target"), ends, strict=True):
        if column.dtype.kind not in "iu" and "" in (cells := list(map(_text, column.tolist()))):
            raise GraphError(f"row {cells.index('')}: the {role} is missing. Fill it in or delete the row.")
    weights = None if chosen.weight is None else _weights(columns[chosen.weight], wanted)
    edges = Edges(*index_endpoints(*(_as_in_a_file(*ends) if nodes is None else ends), nodes), weights)
    doubt_weights(view, chosen, wanted, edges)
    if unchecked:
        check(view, chosen, wanted, edges)
    two_way: TwoWay = False
    if chosen.type is not None:
        kinds, firsts, places = np.unique(view.cells(chosen.type, np.arange(view.n_rows)), True, True)
        two_way = np.array(two_way_kinds(kinds.tolist(), False, lambda kind: f"row {firsts[kind]}"))[places]
    levels = [name for name in getattr(getattr(table, "index", None), "names", ()) if name is not None]
    return Listed(edges, two_way, leaving(view.reading(format, chosen), "index", *levels))


def from_any_matrix(matrix: Any, nodes: Iterable[Hashable] | None) -> Listed:
    """What `Graph.from_adjacency` takes. The names of a frame's axes are the corner of its CSV file."""
    reading = Reading("array", layout="matrix")
    if is_instance(matrix, "pandas", "DataFrame"):
        corner = "\\".join(str(axis.name) for axis in matrix.axes if axis.name is not None)
        reading = replace(reading, format="frame", corner=corner or None)
        doubt_corner(corner, " To turn it round, use the frame's transpose.")
        doubt_sums(matrix.index)
    return Listed(from_matrix(matrix, nodes), False, reading)


def _with_index(frame: Any, wanted: Wanted) -> Any:
    """The levels of a named index as columns, where they may hold the ends, as they do after `groupby`."""
    levels, columns = list(frame.index.names), list(frame.columns)
    if None in levels or not set(levels).isdisjoint(columns):
        return frame
    if wanted.has_ends:
        is_needed = wanted.source in levels or wanted.target in levels
    else:
        names = list(map(str, columns))
        is_needed = not named_ends(names) and (len(levels) > 1 or bool(named_ends([str(levels[0]), *names])))
    return frame.reset_index() if is_needed else frame


def _frame_columns(frame: Any) -> tuple[list[str], list[NDArray[Any]]]:
    is_polars = hasattr(frame, "get_columns")
    columns = []
    for series in frame.get_columns() if is_polars else (series for _, series in frame.items()):
        values = series.to_numpy()
        if values.dtype.kind not in "iuf":
            values = np.fromiter(series.to_list(), dtype=object)
        columns.append(values)
    headings = [str(name).strip() for name in frame.columns]
    # The names that each library makes up where a file has no header.
    numbers = range(len(headings))
    made_up = [[f"{prefix}{first + i}" for i in numbers] for prefix, first in (("", 0), ("column_", 0), ("column_", 1))]
    return [] if headings in made_up else headings, columns


def _row_columns(rows: Any) -> list[NDArray[Any]]:
    if isinstance(rows, np.ndarray) and rows.ndim == 2:
        return [whole(column) for column in np.asarray(rows).T]
    rows = [tuple(row) if isinstance(row, Sequence | np.ndarray) and not isinstance(row, str) else () for row in rows]
    if len(set(map(len, rows))) > 1:
        raise GraphError("columns can be chosen only from a data frame, or from rows of one length")
    return [np.fromiter(column, dtype=object) for column in zip(*rows, strict=True)]


def _is_matrix(table: Any, view: TableView) -> bool:
    """Tell whether the rows have the same labels as the columns. Three bare rows of three are edges."""
    if view.width - view.n_rows not in (0, 1) or view.n_rows < 2:
        return False
    if not view.headings:
        return view.width == view.n_rows > 3
    side = view.distinct(0) if view.width > view.n_rows else map(str, getattr(table, "index", ()))
    return set(side) == set(view.headings[-view.n_rows :])


def _text(value: Any) -> str:
    """A value as a file would spell it."""
    is_missing = value is None or type(value).__name__ in ("NAType", "NaTType")
    return "" if is_missing or (isinstance(value, float) and value != value) else str(value).strip()


def _as_in_a_file(sources: NDArray[Any], targets: NDArray[Any]) -> tuple[Endpoints, Endpoints]:
    """Text loses its padding, and a column of integers beside one that holds some as text becomes text."""
    ends = sources, targets
    if all(end.dtype.kind in "iu" for end in ends):
        return ends
    first, second = ([v.strip() if isinstance(v, str) else v for v in end.tolist()] for end in ends)
    for numbers, words in ((first, second), (second, first)):
        is_mixed = set(map(type, numbers)) == {int} and set(map(type, words)) == {str}
        if is_mixed and not set(words).isdisjoint(map(str, numbers)):
            numbers[:] = map(str, numbers)
    return first, second


def _weights(column: NDArray[Any], wanted: Wanted) -> NDArray[np.float64] | None:
    try:
        return as_weights(column)
    except GraphError:
        if wanted.weighted is False:
            return None
        raise
