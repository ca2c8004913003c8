"""Lines for standard error, in the command line's own words."""

import re
import shlex
import sys

from .._support.text import printable

_COLUMN = re.compile(r"""\b(source|target|weight|labels)=(?:(\d+)|"([^"]+)"|'([^']+)')(, (?=target=))?""")
_SPELLINGS = (
    (r"\w+=\w+ \((--[\w-]+) on the command line\)", r"\1"),
    (r"largest_component\(\), or (--largest-component) on the command line", r"\1"),
    (r"""\b(format|method|rule)=["']([\w-]+)["']""", r"--\1 \2"),
    (r"\b(use|with) (method|rule) '([\w-]+)'", r"\1 --\2 \3"),
    (r"\b(source|target|weight|labels)=(?= )", r"--\1"),
    (r"\bweighted=False", "--unweighted"),
    (r"\bdirected=False", "--undirected"),
    (r"\bmax_(steps|runs|seconds)=", r"--max-\1 "),
    (r"\bmax_(steps|runs|seconds)\b", r"--max-\1"),
    (r"\bforward_bias\b", "--forward-bias"),
    (r"\b(epsilon|tolerance)=", r"--\1 "),
    (r"\braise epsilon\b", "raise --epsilon"),
    (r"^(runs|seed|threads|epsilon|delta|tolerance|method|rule)(?= must )", r"--\1"),
    (r"\buse fixation_probability or fixation_time\b", "use the probability or time command"),
    (r"\buse fixation_probability\b", "use the probability command"),
    (r"\bexact\(\)", "the exact command"),
    (r"pass open\(path, encoding=\.\.\.\) in place of the path", "pipe it through iconv"),
    (r"Read them with read_graphs", "Give one graph, or use the census command"),
    (r"pass read_graphs\(path\)", "call census(read_graphs(path)) in Python"),
    (r"\bGraph\.from_edges", "Graph.from_edges in Python"),
)


def as_flags(message: str) -> str:
    """A message of the library, with its arguments spelt as options."""
    message = _COLUMN.sub(
        lambda match: f"--{match[1]} {shlex.quote(match[2] or match[3] or match[4])}{' ' * bool(match[5])}", message
    )
    for pattern, replacement in _SPELLINGS:
        message = re.sub(pattern, replacement, message)
    return message


def say(line: str) -> None:
    print(printable(line), file=sys.stderr, flush=True)
