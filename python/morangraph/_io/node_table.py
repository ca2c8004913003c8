"""Tables with a row for each node, such as fitnesses. They follow the same rules as tables of edges."""

from collections.abc import Hashable, Iterator, Sequence
from dataclasses import dataclass
from itertools import product
from typing import Any, NamedTuple

import numpy as np

from .._model.labels import refuse_offset
from .._model.structure import Structure
from .._support.advice import Offer
from .._support.errors import GraphError
from .._support.floats import Floats
from .._support.text import shown
from .detection import binary_format
from .formats.xlsx import read_sheet
from .headings import are_made_up, heads_row_numbers, is_id, is_time_or_place, key
from .labels import normal_form
from .listing import Integers
from .options import Column
from .refusals import naming, refusal, showing
from .source import Source, as_text, load
from .spelling import MISSING, is_count, whole_number
from .table import Table
from .tables.cell_table import CellTable, first_lines
from .tables.cells import SAMPLE, SPACES, TOP_ROWS, Rows, split_table
from .tables.comments import declarations, with_marked_rows_quoted
from .tables.delimiters import find_delimiter, without_sep_line
from .tables.header import fitted, has_words_over_numbers


class Quantity(NamedTuple):
    """A column of numbers to look for."""

    #: The caller chooses its column by the argument `{name}_column`.
    name: str
    #: Its known headings, in lower case and without spaces or signs.
    headings: tuple[str, ...]
    given: Column = None
    #: The value of an empty cell, or of all if the column is absent. With None both must be there.
    default: float | None = None
    positive: bool = False


class NodeValues(NamedTuple):
    """The rows of a table that belong to the nodes of a graph."""

    #: For each row that is used: the index of its node, and a value for each quantity.
    nodes: Integers
    values: list[Floats]
    #: How many rows are for nodes that were cut off from the graph.
    skipped: int
    #: For each quantity, the heading of its column in the form of `Quantity.headings`, or nothing.
    headings: list[str]


@dataclass(frozen=True)
class NodeTable:
    name: str
    text: bytes
    delimiter: str
    node_column: Column
    quantities: Sequence[Quantity]

    @classmethod
    def read(
        cls,
        path: Source,
        name: str,
        quantities: Sequence[Quantity],
        *,
        node_column: Column = None,
        sheet: tuple[str, str | None] = ("sheet", None),
        encoding: str | None = None,
    ) -> "NodeTable":
        """`sheet` is the argument by which the caller names one, and its value."""
        with naming(name):
            data = load(path)
            if isinstance(data, bytes) and binary_format(data) == "xlsx":
                text = as_text(read_sheet(data, sheet[1], False, sheet[0]).text)
                delimiter = ","
            else:
                text, named = without_sep_line(as_text(data, encoding))
                delimiter = named or find_delimiter(text, "\t;," + SPACES)
        return cls(name, text, delimiter, node_column, quantities)

    def as_listed(self) -> tuple[list[str], list[Floats]]:
        """The names of the nodes as they are written, and the values of each quantity."""
        with naming(self.name), showing(first_lines(self.text)):
            table, (node_column, *_), values = self._parsed(self.text)
            return table.texts(node_column, np.arange(table.n_rows)), values

    def on(self, graph: Structure) -> NodeValues:
        """Each row must be for a node of the graph, or for one that was cut off from it."""
        labels = [*graph.labels, *graph.removed]
        marked = {label for label in labels if isinstance(label, str) and label.startswith(("#", "%"))}
        with naming(self.name), showing(first_lines(self.text)):
            table, (node_column, *columns), values = self._parsed(
                with_marked_rows_quoted(self.text, marked) if marked else self.text
            )
            names = table.texts(node_column, np.arange(table.n_rows))
            nodes = _places(names, labels, table)
        rows = np.flatnonzero(nodes < graph.n_nodes)
        headings = [
            key(table.headings[column]) if table.has_headings and column is not None else "" for column in columns
        ]
        return NodeValues(nodes[rows], [column[rows] for column in values], table.n_rows - len(rows), headings)

    def _parsed(self, text: bytes) -> tuple[Table, list[Any], list[Floats]]:
        """The table, the columns of the nodes and of the quantities, and the values of the quantities."""
        table = self._table(split_table(text, self.delimiter), declarations(text).headers)
        node_column, *columns = self._columns(table)
        values = [_values(table, column, each) for column, each in zip(columns, self.quantities, strict=True)]
        return table, [node_column, *columns], values

    def _is_known(self, cells: Sequence[str]) -> bool:
        """Whether some cell is a heading that the caller gave, or the known heading of a quantity."""
        given = {each.given for each in self.quantities if each.given and not is_count(str(each.given))}
        known = {heading for each in self.quantities for heading in each.headings}
        return len(cells) > 1 and not (given.isdisjoint(cells) and known.isdisjoint(map(key, cells[1:])))

    def _table(self, rows: Rows, comments: Sequence[list[str]]) -> Table:
        top = [rows.row(index, SAMPLE) for index in range(min(len(rows), SAMPLE))]
        header = next((index for index, row in enumerate(top[:TOP_ROWS]) if self._is_known(row)), None)
        if header is None and len(top) > 1:
            is_numbered = heads_row_numbers(top[0][0]) and are_made_up(top[0][1:])
            header = 0 if is_numbered or has_words_over_numbers(top[0][1:], [row[1:] for row in top[1:]]) else None
        body = rows if header is None else rows[header + 1 :]
        if not len(body):
            raise GraphError("the table has no rows. Give one for each node.")
        if header is not None:
            return CellTable(body, fitted(body, top[header]))
        width = int(body.widths.max())
        return CellTable(body, next((names for names in comments if len(names) == width and self._is_known(names)), []))

    def _columns(self, table: Table) -> list[Any]:
        """That of the nodes, and then one for each quantity. Where they are not plain, the table is refused."""
        roles = ["node", *(each.name for each in self.quantities)]
        given = [self.node_column, *(each.given for each in self.quantities)]
        chosen = [
            None if column is None else table.position(role, column) for role, column in zip(roles, given, strict=True)
        ]
        free = [column for column in range(table.n_numbering, table.width) if column not in chosen]
        if not table.has_headings and (len(free) <= chosen.count(None)):
            return [column if column is not None or not free else free.pop(0) for column in chosen]
        for place, quantity in enumerate(self.quantities, 1):
            found = [column for column in free if key(table.headings[column]) in quantity.headings]
            if chosen[place] is None and len(found) == 1:
                chosen[place] = free.pop(free.index(found[0]))
        if chosen[0] is None:
            chosen[0] = _node_column(table, free)
        spare = [column for column in free if column != chosen[0] and table.holds_numbers(column)]
        rivals = [
            column
            for column in spare
            if not (is_id(table.headings[column]) or is_time_or_place(table.headings[column]))
        ]
        required = [True, *(each.default is None for each in self.quantities)]
        lacks_required = any(column is None and is_needed for column, is_needed in zip(chosen, required, strict=True))
        # Unless the caller has chosen, numbers with an unknown heading might be a quantity that was not found.
        if lacks_required or (None in chosen and rivals and not any(column is not None for column in given[1:])):
            offers = _offers(table, roles, chosen, required, free)
            raise refusal(f"it is not clear which columns hold the {', '.join(roles[:-1])} and {roles[-1]}.", *offers)
        return chosen


def _node_column(table: Table, free: Sequence[int]) -> int | None:
    """The only column that is headed as the node, or else like an id, or else the only one that holds text."""
    tests = (
        lambda column: key(table.headings[column]) in ("node", "nodes", "nodeid", "vertex"),
        lambda column: is_id(table.headings[column]) and table.could_hold_labels(column),
        lambda column: not table.holds_numbers(column),
        table.could_hold_labels,
    )
    for test in tests:
        if found := list(filter(test, free)):
            return found[0] if len(found) == 1 else None
    return 0 if table.n_numbering else None


def _offers(
    table: Table, roles: Sequence[str], chosen: Sequence[int | None], required: Sequence[bool], free: Sequence[int]
) -> Iterator[Offer]:
    choices: list[list[int | None]] = []
    for place, (column, is_needed) in enumerate(zip(chosen, required, strict=True)):
        fits = table.holds_numbers if place else table.could_hold_labels
        choices.append([column] if column is not None else [*([] if is_needed else [None]), *filter(fits, free)])
    for columns in product(*choices):
        named = {f"{role}_column": column for role, column in zip(roles, columns, strict=True) if column is not None}
        if len(set(named.values())) == len(named):
            yield table.offer("", **named)


def _values(table: Table, column: int | None, quantity: Quantity) -> Floats:
    if column is None and quantity.default is None:
        raise GraphError(f"{table.place(0)}: the value for the {quantity.name} is missing.")
    if column is None:
        return np.full(table.n_rows, quantity.default)
    values = table.numbers(column)
    unread = np.flatnonzero(np.isnan(values))
    for row, text in zip(unread.tolist(), table.texts(column, unread), strict=True):
        if text or quantity.default is None:
            fault = "is missing" if MISSING.fullmatch(text) else f"must be a number, not {shown(text)}"
            raise GraphError(f"{table.place(row)}: the value for the {quantity.name} {fault}.")
        values[row] = quantity.default
    for row in np.flatnonzero(np.isinf(values) | (quantity.positive & (values <= 0)))[:1].tolist():
        text = shown(table.cell(column, row))
        kind = "a finite number above 0" if quantity.positive else "finite"
        raise GraphError(f"{table.place(row)}: the value for the {quantity.name} must be {kind}, not {text}.")
    return values


def _places(names: Sequence[str], labels: Sequence[Hashable], table: Table) -> Integers:
    """The position among the labels of each name: as it is written, or else as the same number or the same text."""
    exact = {str(label): place for place, label in enumerate(labels)}
    found = [exact.get(name) for name in names]
    if None in found:
        loose: dict[Hashable, int | None] = {}
        for text, place in exact.items():
            loose[_loose(text)] = None if _loose(text) in loose else place
        found = [loose.get(_loose(name)) if place is None else place for name, place in zip(names, found, strict=True)]
    if None in found:
        refuse_offset(list(map(_loose, names)), labels)
        row = found.index(None)
        raise GraphError(
            f"{table.place(row)}: {shown(names[row])} is not a node of the graph, whose labels include "
            f"{', '.join(map(shown, labels[:3]))}."
        )
    places = np.array(found, dtype=np.int64)
    order = np.argsort(places, kind="stable")
    for first in np.flatnonzero(np.diff(places[order]) == 0)[:1]:
        earlier, row = order[first : first + 2].tolist()
        raise GraphError(f"{table.place(row)}: the node {shown(names[row])} is on {table.place(earlier)} too.")
    return places


def _loose(text: str) -> Hashable:
    """A spreadsheet turns the code 007 into 7, and NumPy prints 7 as 7.0."""
    number = int(text) if is_count(text) else whole_number(text)
    return normal_form(text) if number is None else number
