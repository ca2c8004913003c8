"""The base classes of all results, with their equality and display."""

import dataclasses
from collections.abc import Hashable, Iterable, Iterator, Mapping, Sequence
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

from .._core import __version__
from .pickles import Stored
from .plain_data import to_json, versions

_HASHED = ("graph", "r", "rule", "method", "seed", "name")
#: A longer tuple is shown by its first entries and its length.
_MOST_SHOWN = 8
QUANTITIES = ("fixation_probability", "absorption_time", "fixation_time", "extinction_time")


_Array = TypeVar("_Array", bound=NDArray[Any])


def read_only(array: _Array) -> _Array:
    array.flags.writeable = False
    return array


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
