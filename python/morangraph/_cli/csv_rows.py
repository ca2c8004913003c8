"""Results as rows of CSV."""

import csv
import io
import math
import sys
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import asdict, is_dataclass
from typing import Any

from .._model.summary import GraphSummary
from .._support.plain_data import BETWEEN_TEXTS, versions
from .._support.text import FORMULA_SIGNS, printable

Row = Mapping[str, Any]
VERSIONS = versions()


class CsvStream:
    """CSV on standard output, a few rows at a time. The first row's names make the header."""

    def __init__(self) -> None:
        if isinstance(sys.stdout, io.TextIOWrapper) and not sys.stdout.isatty():
            sys.stdout.reconfigure(encoding="utf-8", errors="backslashreplace")
        self._writer = csv.writer(sys.stdout, lineterminator="\n")
        self._begun = False

    def write(self, rows: Iterable[Row]) -> None:
        for row in rows:
            if not self._begun:
                self._begun = True
                self._writer.writerow(row)
            self._writer.writerow(map(_csv_cell, row.values()))
        sys.stdout.flush()


def _csv_cell(value: object) -> object:
    if isinstance(value, float):
        return "" if math.isnan(value) else repr(float(value))
    if isinstance(value, bool):
        return "true" if value else "false"
    if isinstance(value, list | tuple):
        value = value[0] if len(value) == 1 else ",".join(map(str, value))
    if isinstance(value, str):
        return ("'" if value.lstrip().startswith(FORMULA_SIGNS) else "") + printable(value)
    return value


def flat(data: Row, without: Sequence[str] = ()) -> dict[str, Any]:
    """One CSV row for the content of a result: `graph.n_nodes` becomes `graph_n_nodes`, and `x.value` becomes `x`."""
    row: dict[str, Any] = {}
    for name, value in data.items():
        if name not in without:
            for part, item in _parts(name, value).items():
                row[name if part == "value" else f"{name}_{part}"] = item
    return row


def _parts(name: str, value: Any) -> Row:
    if name == "warnings":
        return {"value": BETWEEN_TEXTS.join(value)}
    if isinstance(value, GraphSummary):
        return vars(value) | {"reading": str(value.reading or ""), "edits": BETWEEN_TEXTS.join(value.edits)}
    if is_dataclass(value) and not isinstance(value, type):
        return asdict(value)
    return value if isinstance(value, Mapping) else {"value": value}
