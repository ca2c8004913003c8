"""Edges from a table in memory: a pandas or polars data frame, an array, or rows."""

from collections.abc import Hashable, Iterable, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._support.errors import GraphError
from .choice import check, choose, two_way_kinds
from .columns import named_ends
from .doubts import doubt_corner, doubt_keys, doubt_sums, doubt_weights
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
    without_weights,
)
from .foreign import is_foreign_graph
from .labels import Endpoints, index_endpoints
from .table import TableView, Wanted


def _is_frame(value: object) -> bool:
    return is_instance(value, "pandas", "DataFrame") or is_instance(value, "polars", "DataFrame")


def from_any(edges: Any, wanted: Wanted, nodes: Iterable[Hashable] | None) -> tuple[Edges, TwoWay]:
    """What `Graph.from_edges` takes. Plain rows are (source, target, weight) unless the caller names columns."""
    if is_foreign_graph(edges):
        raise TypeError("this is a graph, not its edges; use Graph.from_networkx")
    if not _is_frame(edges):
        check_rows(edges)
        edges = list(edges) if wanted.columns() and not isinstance(edges, np.ndarray) else edges
    names_attribute = isinstance(edges, list) and not wanted.has_ends and any(map(has_attributes, edges[:1]))
    if _is_frame(edges) or (wanted.columns() and not names_attribute):
        found, two_way, _ = from_table(edges, wanted, nodes)
    else:
        found, two_way = from_rows(edges, nodes, str(wanted.weight or "weight"), wanted.weighted is False), False
        doubt_keys(found)
    if wanted.weighted and found.weights is None:
        raise GraphError("weighted=True, but the edges have no weights.")
    return without_weights(found, two_way) if wanted.weighted is False else (found, two_way)


def from_table(table: Any, wanted: Wanted, nodes: Iterable[Hashable] | None = None) -> tuple[Edges, TwoWay, str]:
    """The edges, which of them the table declares undirected, and the columns in use if there are others."""
    table = _with_index(table, wanted) if is_instance(table, "pandas", "DataFrame") else table
    headings, columns = _frame_columns(table) if _is_frame(table) else ([], _row_columns(table))
    if not len(table):
        return from_rows([], nodes), False, ""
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
    return edges, two_way, view.used(chosen)


def from_any_matrix(matrix: Any, nodes: Iterable[Hashable] | None) -> Edges:
    """What `Graph.from_adjacency` takes. The names of a frame's axes are the corner of its CSV file."""
    if is_instance(matrix, "pandas", "DataFrame"):
        doubt_corner(f"{matrix.index.name}\\{matrix.columns.name}", "the frame's transpose")
        doubt_sums(matrix.index)
    return from_matrix(matrix, nodes)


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
