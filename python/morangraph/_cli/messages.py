"""Lines for standard error, with the library's advice spelt as options and commands."""

import shlex
import sys
from collections.abc import Iterator
from contextlib import contextmanager

from .._support.advice import Arguments, Call, Choices, Message, Part, message_of
from .._support.errors import MoranError
from .._support.text import printable

#: The arguments that have an option of the same name.
OPTIONS = {
    *("format", "source", "target", "weight", "labels", "sheet", "encoding", "missing"),
    *("node_column", "mutant_column", "resident_column", "fitness_sheet"),
    *("x_column", "y_column", "positions_sheet", "size_column", "sizes_sheet", "generations", "limit"),
    *("intensity", "benefits", "mutation", "bias"),
    *(
        "rule",
        "clock",
        "payoffs",
        "interaction",
        "method",
        "seed",
        "threads",
        "runs",
        "epsilon",
        "delta",
        "tolerance",
        "forward_bias",
        "start",
    ),
    *("absolute_tolerance", "max_steps", "max_runs", "max_seconds"),
}
#: The options that stand for an argument with one value.
SWITCHES: dict[tuple[str, object], str] = {
    ("weighted", False): "--unweighted",
    ("directed", False): "--undirected",
    ("directed", True): "--directed",
    ("as_written", True): "--as-written",
    ("transpose", True): "--transpose",
    ("keep_zeros", True): "--keep-zeros",
    ("fitness", "exponential"): "--exponential",
    ("log", True): "--log",
    ("by_node", True): "--by-node",
}
_CALLS = {
    "fixation_probability()": "the probability command",
    "fixation_time()": "the time command",
    "exact()": "the exact command",
    "estimate()": "the estimate command",
    "simulate()": "the simulate command",
    "refuges()": "the refuges command",
    "survival()": "the survival command",
    "spread()": "the spread command",
    "sweep()": "the sweep command",
    "Fitness(...)": "--fitness-table",
    "largest_component()": "--largest-component",
}
_renamed: dict[str, str] = {}


@contextmanager
def option_for(name: str, option: str) -> Iterator[None]:
    """Within the block, advice about the argument `name` is advice about another option."""
    _renamed[name] = option
    try:
        yield
    except MoranError as error:
        error.args = (spelt(error),)
        raise
    finally:
        del _renamed[name]


def spelt(problem: BaseException | str) -> str:
    """A message of the library, in the command line's words."""
    message = message_of(problem)
    return "".join(map(_part, message.parts)) if isinstance(message, Message) else message


def _part(part: Part) -> str:
    match part:
        case Arguments(values):
            return " ".join(_option(name, value) for name, value in values.items())
        case Call(code):
            return _CALLS.get(code, f"{code} in Python")
        case Choices():
            return part.spelt(_part)
        case str():
            return part


def _option(name: str, value: object) -> str:
    if name not in OPTIONS:
        otherwise = name if value is ... else str(Arguments({name: value}))
        return SWITCHES.get((name, value if isinstance(value, str) else value is ... or value is True), otherwise)
    option = _renamed.get(name, f"--{name.replace('_', '-')}")
    if value is ...:
        return option
    return f"{option} {value:g}" if isinstance(value, float) else f"{option} {_quoted(str(value))}"


def _quoted(text: str) -> str:
    """As one argument for the user's shell. That of Windows knows only double quotes."""
    if sys.platform == "win32" and shlex.quote(text) != text:
        return '"' + text.replace('"', '""') + '"'
    return shlex.quote(text)


def say(line: str) -> None:
    print(*map(printable, line.split("\n")), sep="\n", file=sys.stderr, flush=True)
