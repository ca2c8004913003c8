"""Results on standard output: as a table, JSON or CSV."""

import errno
import json
import os
import sys
from collections.abc import Callable, Iterable
from contextlib import suppress
from dataclasses import dataclass
from typing import Annotated

import typer

from .._support.plain_data import to_json
from .._support.text import printable
from .csv_rows import CsvStream, Row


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
