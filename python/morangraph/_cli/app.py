"""The list of commands."""

import io
import os
import sys
from collections.abc import Sequence
from typing import Annotated

import typer

from .._core import __version__
from .command import StrictCommand, command
from .commands.abundance import abundance
from .commands.bounds import bounds
from .commands.census import census
from .commands.compare import compare
from .commands.cooperation import cooperation
from .commands.estimate import estimate
from .commands.exact import exact
from .commands.generate import generate
from .commands.info import info
from .commands.occupancy import occupancy
from .commands.over_time import spread, survival
from .commands.pmin import pmin
from .commands.probability import probability
from .commands.refuges import refuges
from .commands.simulate import simulate
from .commands.sweep import sweep
from .commands.time import time
from .commands.weak_selection import weak_selection

# Without markup, help and errors are plain lines that no terminal is too narrow for.
app = typer.Typer(
    add_completion=False,
    no_args_is_help=True,
    rich_markup_mode=None,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 110},
)
_QUESTIONS = (
    probability,
    time,
    compare,
    sweep,
    refuges,
    survival,
    spread,
    occupancy,
    abundance,
    cooperation,
    weak_selection,
)
for function in (*_QUESTIONS, info, exact, simulate, estimate, pmin, bounds, census, generate):
    app.command(cls=StrictCommand)(command(function))


def _print_version(asked: bool) -> None:
    if asked:
        print(f"morangraph {__version__}")
        raise typer.Exit


@app.callback()
def _root(
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, is_eager=True, help="Print the version and exit.")
    ] = False,
) -> None:
    """The Moran process on graphs: how likely a mutant is to take over, and how long that takes.

    Most commands answer a question, and pick the method. With exact, simulate and estimate you pick it.

    \b
    Examples:
      morangraph probability network.csv -r 1.5 --plot map.png
      morangraph time network.csv -r 1.5
      morangraph compare network.csv
      morangraph sweep network.csv -r 0.5:2:0.1 --plot curve.png
      morangraph spread network.csv -r 1.5 --generations 20 --by-node
      morangraph cooperation network.csv --undirected
      morangraph info network.csv
    """


def run(args: Sequence[str] | None) -> None:
    for name in ("stdout", "stderr"):
        if getattr(sys, name) is None:  # closed by the caller
            setattr(sys, name, open(os.devnull, "w"))  # noqa: SIM115
        stream = getattr(sys, name)
        if isinstance(stream, io.TextIOWrapper):
            # Unless told otherwise, Windows gives a file or a pipe a code page that lacks most letters.
            is_chosen = stream.isatty() or "PYTHONIOENCODING" in os.environ
            stream.reconfigure(encoding=None if is_chosen else "utf-8", errors="backslashreplace")
    app(args, prog_name="morangraph")
