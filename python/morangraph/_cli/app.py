"""The list of commands."""

import io
import os
import sys
from collections.abc import Callable, Sequence
from itertools import chain
from typing import Annotated, Any

import typer
from typer.core import TyperGroup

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

#: The commands, under the headings of the help.
GROUPS: dict[str, tuple[Callable[..., None], ...]] = {
    "Fixation probability and time": (probability, time),
    "Comparing graphs and values of r": (compare, sweep, census),
    "Slow networks and finite times": (refuges, survival, spread, occupancy),
    "Games, weak selection and mutation": (cooperation, weak_selection, abundance),
    "Specific methods and bounds": (exact, simulate, estimate, pmin, bounds),
    "Graphs": (info, generate),
}


class _GroupedHelp(TyperGroup):
    """Lists the commands under headings, which Typer itself does only in help with markup."""

    def format_commands(self, ctx: Any, formatter: Any) -> None:
        width = max(map(len, self.commands))
        for heading, functions in GROUPS.items():
            rows = [
                (_name_of(function).ljust(width), (function.__doc__ or "").partition("\n")[0]) for function in functions
            ]
            with formatter.section(heading):
                formatter.write_dl(rows)


def _name_of(function: Callable[..., None]) -> str:
    return function.__name__.replace("_", "-")


# Without markup, help and errors are plain lines that no terminal is too narrow for.
app = typer.Typer(
    cls=_GroupedHelp,
    add_completion=False,
    no_args_is_help=True,
    rich_markup_mode=None,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 110},
)
for function in chain.from_iterable(GROUPS.values()):
    app.command(_name_of(function), cls=StrictCommand)(command(function))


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

    Start with the probability and time commands, which choose a fast method for your graph. For several values of r,
    use sweep. You need exact, simulate or estimate only if you want that particular method.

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
