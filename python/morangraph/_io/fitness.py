"""A table of fitnesses: node, mutant and optionally resident."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from .._model.spelling import is_numeric, shown
from .._support.advice import message_of
from .._support.errors import GraphError, warn
from .detection import binary_format
from .formats.xlsx import read_sheet
from .source import Source, as_text, load, source_name
from .tables.cells import SPACES, Table, split
from .tables.delimiters import find_delimiter, without_sep_line
from .tables.values import numbers

_KINDS = ("mutant", "resident")


class FitnessRow(NamedTuple):
    line: int
    #: As it is written.
    node: str
    mutant: float
    resident: float


def read_fitness_table(path: Source) -> list[FitnessRow]:
    try:
        data = load(path)
        if isinstance(data, bytes) and binary_format(data) == "xlsx":
            sheet = read_sheet(data)
            if sheet.others:
                warn(f"the fitnesses were read from the sheet {shown(sheet.title)}, and not {shown(sheet.others)}")
            return _rows(split(as_text(sheet.text), ","))
        text, named = without_sep_line(as_text(data))
        return _rows(split(text, named or find_delimiter(text, "\t;," + SPACES), len(_KINDS) + 1))
    except GraphError as error:
        raise GraphError(f"{source_name(path)}: " + message_of(error)) from None


def _rows(table: Table) -> list[FitnessRow]:
    table = _below_titles(table)
    top = table.row(0) if len(table) else []
    has_header = any(cell.isalpha() or " " in cell or "_" in cell for cell in top[1:] if not is_numeric(cell))
    if len(table) <= has_header:
        raise GraphError("the table has no rows. Give one for each node: node, mutant and optionally resident.")
    columns = _columns(top) if has_header else list(range(min(max(len(top), 2), len(_KINDS) + 1)))
    body, rows = table[int(has_header) :], []
    lines = body.lines().tolist()
    for index, values in enumerate(
        numbers(body.columns(*columns[1:]), table.delimiter).reshape(len(body), -1).tolist()
    ):
        cells, line = body.row(index), lines[index]
        if any(cells[len(top) if has_header else len(columns) :]):
            raise GraphError(f"line {line} has more cells than node, mutant and resident. Give the columns headings.")
        node, *given = (cells[column] if column < len(cells) else "" for column in columns)
        mutant, resident, *_ = *(_checked(line, *each) for each in zip(_KINDS, given, values, strict=False)), 1.0
        rows.append(FitnessRow(line, node, mutant, resident))
    return rows


def _below_titles(table: Table) -> Table:
    """Lines of one cell are titles if headings follow. Otherwise they may be nodes that lack a fitness."""
    first = int((table.widths > 1).argmax()) if len(table) else 0
    return table[first:] if first and any(_KINDS[0] in cell.lower() for cell in table.row(first)) else table


def _columns(headings: Sequence[str]) -> list[int]:
    """Those of the node, the mutant and perhaps the resident."""
    found = [[place for place, heading in enumerate(headings) if kind in heading.lower()] for kind in _KINDS]
    if len(headings) == 2 and not any(found):
        return [0, 1]
    if len(found[0]) != 1 or len(found[1]) > 1 or found[0] == found[1]:
        raise GraphError(
            f"the headings {shown(list(headings))} do not say where the fitnesses are. Head one column 'mutant', and "
            "at most one 'resident'."
        )
    others = [place for place in range(len(headings)) if [place] not in found]
    named = [place for place in others if headings[place].lower() in ("node", "label", "name", "id")]
    if not others:
        raise GraphError("no column is left for the nodes.")
    node = (named or [place for place in others if headings[place]] or others)[0]
    if unused := [headings[place] for place in others if place != node and headings[place]]:
        warn(f"the fitness table's nodes are under {shown(headings[node])}, and {shown(unused)} are not used")
    return [node, *found[0], *found[1]]


def _checked(line: int, kind: str, text: str, value: float) -> float:
    if 0 < value < math.inf:
        return value
    fault = f"must be a finite number above 0, not {shown(text)}" if text else "is missing"
    raise GraphError(f"line {line}: the {kind}'s fitness {fault}.")
