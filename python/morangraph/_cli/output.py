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
from dataclasses import dataclass
from itertools import chain
from typing import Annotated, Any

import typer

from .._core import __version__
from .._support.results import BETWEEN_WARNINGS, FORMAT_VERSION, to_json
from .._support.text import FORMULA_SIGNS, printable

Row = Mapping[str, Any]
VERSIONS = {"version": __version__, "format_version": FORMAT_VERSION}


@dataclass(frozen=True)
class Output:
    as_json: Annotated[bool, typer.Option("--json", help="Print JSON, with every digit.")] = False
    as_csv: Annotated[bool, typer.Option("--csv", help="Print CSV, with every digit.")] = False

    def __post_init__(self) -> None:
        if self.as_json and self.as_csv:
            raise ValueError("--json and --csv cannot share the output; choose one")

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
        self._writer, self._begun = csv.writer(sys.stdout, lineterminator="\n"), False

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
        return "'" * value.lstrip().startswith(FORMULA_SIGNS) + printable(value)
    return value


def flat(data: Row, without: Sequence[str] = ()) -> dict[str, Any]:
    """One CSV row for a JSON object: `graph.n_nodes` becomes `graph_n_nodes`, and `x.value` becomes `x`."""
    row: dict[str, Any] = {}
    for name, value in data.items():
        if name == "warnings":
            row[name] = BETWEEN_WARNINGS.join(value)
        elif name not in without:
            parts = value.items() if isinstance(value, Mapping) else [("value", value)]
            row.update({name if part == "value" else f"{name}_{part}": item for part, item in parts})
    return row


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


def check_writable(path: str) -> None:
    """Refuse a file that could not be written, before any work is spent on it."""
    folder = os.path.dirname(os.path.realpath(path))
    if os.path.isdir(path):
        raise ValueError(f"{path} is a folder; give the name of a file")
    if not os.path.isdir(folder):
        raise ValueError(f"cannot write {path}: the folder {folder} does not exist")
    if os.path.exists(path) and not os.access(path, os.W_OK):
        raise ValueError(f"cannot write {path}: the file is read-only")
    if (os.path.isfile(path) or not os.path.exists(path)) and not os.access(folder, os.W_OK | os.X_OK):
        raise ValueError(f"cannot write {path}: the folder {folder} is read-only")
