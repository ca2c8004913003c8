"""What all results share: JSON, equality and display."""

import dataclasses
import math
from collections.abc import Hashable, Iterable, Iterator, Mapping, Sequence
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

from .._core import __version__
from .arguments import check_count
from .pickles import Stored

#: The version of the dictionaries that `to_dict` returns, and of the command's JSON.
FORMAT_VERSION = 1
_HASHED = ("graph", "r", "rule", "method", "seed", "name")
#: What stands between warnings, or other texts, where they share a cell.
BETWEEN_TEXTS = " | "
#: A longer tuple is shown by its first entries and its length.
_MOST_SHOWN = 8
QUANTITIES = ("fixation_probability", "absorption_time", "fixation_time", "extinction_time")


_Array = TypeVar("_Array", bound=NDArray[Any])


def versions(version: str | None = __version__) -> dict[str, Any]:
    """The two entries that end all JSON and CSV."""
    return {"version": version, "format_version": FORMAT_VERSION}


def read_only(array: _Array) -> _Array:
    array.flags.writeable = False
    return array


def to_json(value: object, compared: bool = False) -> Any:
    """Plain data that strict JSON can hold: NaN becomes None, and an infinity the text "inf" or "-inf".

    If it is to be `compared`, the fields that equality ignores are left out.
    """
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, float) and not math.isfinite(value):
        return None if math.isnan(value) else str(value)
    if value is None or isinstance(value, str | int | float):
        return value
    if dataclasses.is_dataclass(value):
        fields = (field for field in dataclasses.fields(value) if field.compare or not compared)
        return {
            field.name: to_json(getattr(value, field.name), compared) for field in fields if _is_saved(value, field)
        }
    if as_data := getattr(value, "_json_", None):
        return to_json(as_data(), compared)
    if isinstance(value, Mapping):
        return {str(key): to_json(item, compared) for key, item in value.items()}
    if isinstance(value, list | tuple | range):
        return [to_json(item, compared) for item in value]
    return repr(value)


def _is_saved(record: object, field: dataclasses.Field[Any]) -> bool:
    """A private field is left out of JSON, and so is one that has the value which its metadata calls "usual"."""
    is_usual = "usual" in field.metadata and getattr(record, field.name) == field.metadata["usual"]
    return not (field.name.startswith("_") or is_usual)


def html_table(caption: str, rows: Iterable[Sequence[str]]) -> str:
    """A table for a notebook, in which all text stays text."""
    import html

    def text(value: str) -> str:
        return html.escape(value).replace("$", "<span>$</span>")  # a pair of dollars in one element starts MathJax

    body = "".join(
        "<tr>" + "".join(f'<td style="text-align:left">{text(cell)}</td>' for cell in row) + "</tr>" for row in rows
    )
    return f'<table class="tex2jax_ignore mathjax_ignore"><caption>{text(caption)}</caption>{body}</table>'


def _shown(value: object) -> str:
    if isinstance(value, float):
        return f"{value:.10g}"
    if isinstance(value, tuple) and len(value) > _MOST_SHOWN:
        return f"({', '.join(map(repr, value[:_MOST_SHOWN]))}, ... {len(value):,} in all)"
    return repr(value)


class Record(Stored):
    """The base of frozen dataclasses declared with `eq=False, repr=False`.

    Fields with `repr=False` are left out of the display. Equality understands arrays and NaN.
    """

    def _rows(self) -> list[tuple[str, str]]:
        fields = dataclasses.fields(self)  # type: ignore[arg-type]
        return [(field.name, _shown(getattr(self, field.name))) for field in fields if field.repr]

    def __repr__(self) -> str:
        return f"{type(self).__name__}(\n" + "".join(f"    {name}={text},\n" for name, text in self._rows()) + ")"

    def _repr_html_(self) -> str:
        return html_table(type(self).__name__, self._rows())

    def __eq__(self, other: object) -> bool:
        return type(self) is type(other) and to_json(self, compared=True) == to_json(other, compared=True)

    def __hash__(self) -> int:
        fields = dataclasses.fields(self)  # type: ignore[arg-type]
        values = (getattr(self, field.name) for field in fields if field.name in _HASHED)
        return hash(tuple(tuple(value) if isinstance(value, Mapping) else value for value in values))


def data_frame(columns: Mapping[Any, Any], nodes: Sequence[Hashable] | None = None) -> Any:
    """A pandas DataFrame, which is indexed by the `nodes` if there are any."""
    try:
        import pandas
    except ImportError:
        raise ImportError("to_pandas needs pandas; install it with `pip install pandas`") from None
    return pandas.DataFrame(columns, None if nodes is None else pandas.Index(nodes, name="node", tupleize_cols=False))


def ranked(values: NDArray[np.float64]) -> list[int]:
    """The positions of the values from the highest down. Those that are not known have no rank."""
    order = np.argsort(-values, kind="stable")
    return [place for place in order.tolist() if not math.isnan(values[place])]


def top_nodes(nodes: Sequence[Hashable] | None, values: NDArray[np.float64], k: object) -> list[Hashable]:
    if nodes is None:
        raise ValueError("this result was stored without its labels; its arrays are in the order of `g.nodes`")
    return [nodes[place] for place in ranked(values)[: check_count("k", k, least=0)]]


@dataclasses.dataclass(frozen=True, eq=False, repr=False)
class ByNode(Record, Mapping[str, NDArray[np.float64]]):
    """Arrays with an entry for each node, which can also be read by name.

    Attributes
    ----------
    nodes : tuple or None
        The labels, in the order of the arrays. It is None in a result from release 0.3.0 or before.
    """

    nodes: tuple[Hashable, ...] | None = dataclasses.field(default=None, kw_only=True, compare=False)

    def __iter__(self) -> Iterator[str]:
        return (field.name for field in dataclasses.fields(self) if field.name != "nodes")

    def __len__(self) -> int:
        return len(list(iter(self)))

    def __getitem__(self, name: str) -> NDArray[np.float64]:
        if name not in list(self):
            raise KeyError(f"{name!r} is not one of {', '.join(self)}")
        values: NDArray[np.float64] = getattr(self, name)
        return values

    def to_pandas(self) -> Any:
        """Give the arrays as a table.

        Returns
        -------
        pandas.DataFrame
            A column for each array, indexed by the labels of the nodes.

        Examples
        --------
        >>> import morangraph as mg
        >>> graph = mg.Graph.from_edges([("a", "b"), ("b", "c"), ("c", "a"), ("a", "c")])
        >>> table = mg.fixation_probability(graph, 1.5).by_node.to_pandas()
        >>> print(f"{table.loc['b', 'value']:.3f}")
        0.591
        """
        return data_frame(dict(self), self.nodes)

    def top(self, k: int, by: str | None = None) -> list[Hashable]:
        """Name the nodes with the highest values.

        Parameters
        ----------
        k : int
            The number of nodes to name, at most. A node whose value is NaN is never named.
        by : str, optional
            The name of the array to rank by. By default it is ``"value"``, or ``"fixation_probability"`` in
            `NodeValues`.

        Returns
        -------
        list
            The labels of the nodes, the highest first.

        Examples
        --------
        >>> import morangraph as mg
        >>> graph = mg.Graph.from_edges([("a", "b"), ("b", "c"), ("c", "a"), ("a", "c")])
        >>> mg.fixation_probability(graph, 1.5).by_node.top(2)
        ['b', 'a']
        """
        return top_nodes(self.nodes, self[by or next(iter(self))], k)


@dataclasses.dataclass(frozen=True, eq=False, repr=False)
class Result(Record):
    """A record that a public function returns.

    Attributes
    ----------
    version : str or None
        The release of morangraph that computed it, or None if it was stored before results kept that.
    """

    version: str | None = dataclasses.field(default=__version__, kw_only=True, repr=False, compare=False)

    def _content(self) -> dict[str, Any]:
        """What JSON and CSV hold, as Python objects."""
        names = [field.name for field in dataclasses.fields(self) if field.name != "version"]
        content = {name: getattr(self, name) for name in names if not name.startswith("_")}
        return content | versions(self.version)

    def to_dict(self) -> dict[str, Any]:
        """Give the result as plain data that strict JSON can hold, ready for ``json.dump``.

        Returns
        -------
        dict
            The answer, its inputs, the ``version`` that computed it and a ``format_version``. NaN becomes None, and
            infinity becomes ``"inf"``. A later release may add entries.

        Examples
        --------
        >>> import morangraph as mg
        >>> data = mg.fixation_probability(mg.graphs.star(10), 1.5).to_dict()
        >>> print(data["r"], data["method"], round(data["value"], 3))
        1.5 exact 0.474
        """
        data: dict[str, Any] = to_json(self._content())
        return data


class Table(Result):
    """A result with rows, whose `columns` are read by name."""

    columns: tuple[str, ...]

    def _column(self, name: str) -> NDArray[Any]:
        raise NotImplementedError

    def __iter__(self) -> Iterator[str]:
        return iter(self.columns)

    def __getitem__(self, name: str) -> NDArray[Any]:
        if name not in self.columns:
            kind = type(self).__name__.lower()
            raise KeyError(f"a {kind} has no column {name!r}; its columns are {', '.join(self.columns)}")
        return self._column(name)

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Table) or not super().__eq__(other):
            return False
        pairs = ((self[name], other[name]) for name in self.columns if name != "warnings")
        return all(np.array_equal(mine, theirs, equal_nan=mine.dtype.kind == "f") for mine, theirs in pairs)

    __hash__ = Result.__hash__

    def _rows(self) -> list[tuple[str, str]]:
        return [*super()._rows(), ("columns", repr(self.columns))]

    def keys(self) -> tuple[str, ...]:
        """Name the columns, so that ``dict(table)`` works.

        Returns
        -------
        tuple of str
            The names of the columns.
        """
        return self.columns

    def _content(self) -> dict[str, Any]:
        return super()._content() | {"columns": dict(self)}

    def to_pandas(self) -> Any:
        """Give the table as a pandas data frame.

        Returns
        -------
        pandas.DataFrame
            The same rows and columns.
        """
        return data_frame(dict(self))
