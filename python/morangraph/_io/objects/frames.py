"""Data frames, records and arrays as tables. No library is imported to read its own objects."""

from collections.abc import Hashable, Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..._model.labels import index_endpoints, is_instance
from ..._support.errors import GraphError
from ..._support.floats import Floats
from ..headings import named_ends
from ..listing import Integers
from ..options import Options
from ..refusals import SHOWN_ROWS
from ..spelling import number_value
from ..table import Table


class FrameTable(Table):
    def __init__(self, headings: Sequence[object], columns: Sequence[NDArray[Any]]) -> None:
        super().__init__([str(name).strip() for name in headings], len(columns), len(columns[0]) if columns else 0)
        self.columns = columns
        #: With given nodes, labels are looked up as they are.
        self.strips_labels = True

    def head(self, n_rows: int) -> "FrameTable":
        table = FrameTable(self._given_headings, [column[:n_rows] for column in self.columns])
        table.strips_labels = self.strips_labels
        return table

    def first_rows(self) -> list[str]:
        rows = [[self.cell(column, row) for column in range(self.width)] for row in range(self.n_rows)[:SHOWN_ROWS]]
        return [",".join(row) for row in (self._given_headings, *rows) if row]

    def texts(self, column: int, rows: NDArray[Any]) -> list[str]:
        return list(map(_text, self.columns[column][rows].tolist()))

    def distinct(self, column: int) -> tuple[list[str], Integers]:
        places: dict[str, int] = {}
        found = [places.setdefault(_text(value), len(places)) for value in self.columns[column].tolist()]
        return list(places), np.array(found, dtype=np.int64)

    def ends(self, source: int, target: int) -> tuple[Sequence[Hashable], NDArray[Any], NDArray[Any]]:
        ends = [whole(self.columns[column]) for column in (source, target)]
        if all(end.dtype.kind in "iu" for end in ends):
            return index_endpoints(ends[0], ends[1])
        sources, targets = ([self._label(value) for value in end.tolist()] for end in ends)
        # A column of integers may stand beside one that holds the same labels as text.
        for numbers, texts in ((sources, targets), (targets, sources)):
            is_integers = self.strips_labels and all(type(value) is int or value == "" for value in numbers)
            if is_integers and any(isinstance(value, str) and value for value in texts):
                numbers[:] = map(str, numbers)
        return index_endpoints(sources, targets)

    def _label(self, value: Any) -> Any:
        if type(value) is str:
            return value.strip() if self.strips_labels else value
        if _is_missing(value):
            return ""
        return int(value) if isinstance(value, float) and value.is_integer() else value

    def numbers(self, column: int) -> Floats:
        return as_numbers(self.columns[column])

    def place(self, row: int) -> str:
        return f"row {row}"


def is_frame(value: object) -> bool:
    return is_instance(value, "pandas", "DataFrame") or is_instance(value, "polars", "DataFrame")


def table_with_names(edges: Any, options: Options) -> FrameTable | None:
    """The table of a data frame, a record array, or a list of named tuples or of dictionaries. Else None."""
    if is_instance(edges, "pandas", "DataFrame"):
        edges = _with_index(edges, options)
        return FrameTable(list(edges.columns), [_column(series) for _, series in edges.items()])
    if is_frame(edges):
        return FrameTable(edges.columns, [_column(series) for series in edges.get_columns()])
    if isinstance(edges, np.ndarray):
        return FrameTable(names, [edges[name] for name in names]) if (names := edges.dtype.names) else None
    if edges and all(isinstance(row, Mapping) for row in edges):
        fields = list(dict.fromkeys(name for row in edges for name in row))
        return FrameTable(fields, [_objects([row.get(name) for row in edges]) for name in fields])
    first = edges[0] if edges else None
    names = getattr(first, "_fields", None) or getattr(getattr(first, "dtype", None), "names", None)
    return FrameTable(names, table_of_rows(edges).columns) if names else None


def table_of_rows(rows: Any) -> FrameTable:
    if isinstance(rows, np.ndarray) and rows.ndim == 2:
        return FrameTable([], [whole(column) for column in np.asarray(rows).T])
    rows = [row.tolist() if isinstance(row, np.ndarray | np.void) else row for row in rows]
    rows = [row if isinstance(row, Sequence) and not isinstance(row, str) else () for row in rows]
    if len(set(map(len, rows))) > 1:
        raise GraphError("columns can be chosen only from a data frame, or from rows of one length")
    return FrameTable([], [_objects(column) for column in zip(*rows, strict=True)])


def _with_index(frame: Any, options: Options) -> Any:
    """The levels of a named index as columns, where they may hold the ends, as they do after `groupby`."""
    levels = list(frame.index.names)
    columns = list(frame.columns)
    if None in levels or not set(levels).isdisjoint(columns):
        return frame
    if options.has_ends:
        is_needed = options.source in levels or options.target in levels
    else:
        names = list(map(str, columns))
        is_needed = not named_ends(names) and (len(levels) > 1 or bool(named_ends([str(levels[0]), *names])))
    return frame.reset_index() if is_needed else frame


def _column(series: Any) -> NDArray[Any]:
    values: NDArray[Any] = series.to_numpy()
    return values if values.dtype.kind in "iuf" else _objects(series.to_list())


def _objects(values: Sequence[Any]) -> NDArray[Any]:
    return np.fromiter((value.item() if isinstance(value, np.generic) else value for value in values), dtype=object)


def whole(values: NDArray[Any]) -> NDArray[Any]:
    """Integers, if the values are. A weight column makes a whole array floating point, the labels too."""
    if values.dtype.kind == "f" and (np.abs(values) <= np.float64(2**53)).all() and (np.floor(values) == values).all():
        return values.astype(np.int64)
    return values


def as_numbers(values: NDArray[Any]) -> Floats:
    """With NaN for each value that is missing or is no real number."""
    if values.dtype.kind in "biuf":
        return values.astype(np.float64, copy=False)

    def number(value: Any) -> float:
        try:
            return number_value(value.strip()) if isinstance(value, str) else float(value)
        except (TypeError, ValueError, OverflowError):
            return np.nan

    return np.array([number(value) for value in values.ravel().tolist()], dtype=np.float64).reshape(values.shape)


def as_weights(values: NDArray[Any]) -> Floats:
    """The same, but a value that is there and is no real number is refused."""
    numbers = as_numbers(values)
    for value in values[np.isnan(numbers)].tolist() if values.dtype.kind not in "biuf" else ():
        if not _is_missing(value):
            raise GraphError(f"a weight must be a real number, not {value!r}")
    return numbers


def _is_missing(value: Any) -> bool:
    return (
        value is None or type(value).__name__ in ("NAType", "NaTType") or (isinstance(value, float) and value != value)
    )


def _text(value: Any) -> str:
    """A value as a file would spell it."""
    return "" if _is_missing(value) else str(value).strip()
