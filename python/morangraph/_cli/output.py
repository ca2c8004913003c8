"""Results on standard output: as a table, JSON or CSV."""

import csv
import errno
import io
import json
import math
import os
import sys
from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import asdict, dataclass, is_dataclass
from itertools import chain
from typing import Annotated, Any

import typer

from .._model.summary import GraphSummary
from .._support.results import BETWEEN_TEXTS, to_json, versions
from .._support.text import FORMULA_SIGNS, printable

Row = Mapping[str, Any]
VERSIONS = versions()
#: A bound on a relative error is shown as no less than this. Below it, rounding differs from processor to processor.
_LEAST_SHOWN_ERROR = 1e-10


@dataclass(frozen=True)
class Output:
    as_json: Annotated[bool, typer.Option("--json", help="Print JSON, at full precision.")] = False
    as_csv: Annotated[bool, typer.Option("--csv", help="Print CSV, at full precision.")] = False

    def __post_init__(self) -> None:
        if self.as_json and self.as_csv:
            raise ValueError("--json and --csv cannot be used together; choose one")

    def show(
        self, *, data: Callable[[], object], rows: Callable[[], Iterable[Row]], lines: Callable[[], Iterable[str]]
    ) -> None:
        """Print the form that was asked for. Only that one is built."""
        try:
            if self.as_json:
                print(json.dumps(to_json(data()), indent=2, allow_nan=False))
            elif self.as_csv:
                CsvStream().write(rows())
            else:
                sys.stdout.writelines(f"{printable(line)}\n" for line in lines())
            sys.stdout.flush()
        except OSError as error:
            if not is_closed_pipe(error):
                raise
            drop_unwritten_output()  # the reader has seen enough, but a picture may still be due


def is_closed_pipe(error: OSError) -> bool:
    """Windows reports one as an invalid argument. It says the same of a bad path, but then names the file."""
    on_windows = sys.platform == "win32" and error.errno == errno.EINVAL and error.filename is None
    return on_windows or isinstance(error, BrokenPipeError)


def drop_unwritten_output() -> None:
    """Python flushes once more as it exits, and would report the same failure again."""
    for stream in (sys.stdout, sys.stderr):
        try:
            stream.flush()
        except OSError:
            with suppress(OSError):
                os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())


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


def error_bound(error: float) -> str:
    """Such as "relative error below 1e-09"."""
    return f"relative error below {10.0 ** math.ceil(math.log10(max(error, _LEAST_SHOWN_ERROR))):.0e}"


def number(value: float | None, digits: int = 6) -> str:
    """For a table: "-" stands for an undefined value."""
    if value is None or math.isnan(value):
        return "-"
    return f"{value:,.0f}" if 10**digits - 1 <= abs(value) < 1e9 else f"{value:,.{digits}g}"


def table(header: Sequence[str] | None, rows: Iterable[Sequence[object]], align: str = "<>") -> Iterable[str]:
    """Aligned lines that are never cut to fit. `align` has < or > for each column, and its last sign repeats."""
    from rich.cells import cell_len

    cells = [[printable(str(cell)) for cell in row] for row in chain([header] if header else [], rows)]
    widths = [max(map(cell_len, column)) for column in zip(*cells, strict=True)]
    if header:
        cells.insert(1, ["-" * width for width in widths])
    sides = align.ljust(len(widths), align[-1])
    for row in cells:
        gaps = (" " * (width - cell_len(cell)) for cell, width in zip(row, widths, strict=True))
        padded = (cell + gap if side == "<" else gap + cell for cell, gap, side in zip(row, gaps, sides, strict=False))
        yield "  ".join(padded).rstrip()
