"""Messages that carry their advice as data, which Python and the command line each spell in their own way.

Join the pieces of a message with `+`. An f-string would keep only the Python spelling.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, NamedTuple, SupportsIndex, TypeAlias


class Arguments(NamedTuple):
    """Arguments to pass. One whose value is `...` is only named."""

    values: dict[str, object]

    def __str__(self) -> str:
        return ", ".join(name if value is ... else f"{name}={_literal(value)}" for name, value in self.values.items())


class Call(NamedTuple):
    """A function to call, as it is written in Python."""

    code: str

    def __str__(self) -> str:
        return self.code


class Offer(NamedTuple):
    """The arguments for one reading of an ambiguous input, and when it is right, such as "if it is a header"."""

    arguments: Arguments
    condition: str


class Choices(NamedTuple):
    """The end of a refusal: the first rows of the input, and a line for each way to read it."""

    rows: tuple[str, ...] = ()
    offers: tuple[Offer, ...] = ()

    def spelt(self, spell: Callable[[Arguments], str]) -> str:
        lines = [""]
        if self.rows:
            lines += ["It begins:", *(f"    {row}" for row in self.rows)]
        if self.offers:
            lines.append("Add one of these:" if len(self.offers) > 1 else "Add this:")
        spellings = [spell(each.arguments) for each in self.offers]
        for spelling, each in zip(spellings, self.offers, strict=True):
            # Python and the shell both ignore what follows #, so a whole line can be copied.
            comment = f"  # {each.condition}" if each.condition else ""
            lines.append(f"    {spelling:{max(map(len, spellings))}}{comment}".rstrip())
        return "\n".join(lines)

    def __str__(self) -> str:
        return self.spelt(str)


Part: TypeAlias = str | Arguments | Call | Choices


class Message(str):
    """The text as Python spells it, which remembers its `parts`."""

    parts: tuple[Part, ...]

    def __new__(cls, *parts: Part) -> Message:
        message = super().__new__(cls, "".join(map(str, parts)))
        message.parts = tuple(each for part in parts for each in (part.parts if isinstance(part, Message) else [part]))
        return message

    def __add__(self, other: str) -> Message:
        return Message(self, other)

    def __radd__(self, other: str) -> Message:
        return Message(other, self)

    def __reduce_ex__(self, protocol: SupportsIndex) -> tuple[Any, ...]:
        return str, (str(self),)  # a pickle names nothing private


def arguments(**values: object) -> Message:
    """Advice to pass these arguments. The values may come from the user."""
    return Message(Arguments(values))


def offer(condition: str = "", **values: object) -> Offer:
    return Offer(Arguments(values), condition)


def argument(name: str) -> Message:
    return Message(Arguments({name: ...}))


def advice(text: str) -> Message:
    """A message from our own words, with Python in backticks: `max_steps`, `format="tsv"` or `exact()`."""
    return Message(*(_quoted(piece) if place % 2 else piece for place, piece in enumerate(text.split("`"))))


def message_of(problem: BaseException | str) -> str:
    """The text of an error or a warning, with its advice."""
    if isinstance(problem, BaseException) and len(problem.args) == 1 and isinstance(problem.args[0], Message):
        return problem.args[0]
    return problem if isinstance(problem, str) else str(problem)


def _quoted(code: str) -> Part:
    import ast

    if code.endswith(")"):
        return Call(code)
    pairs = (item.partition("=") for item in code.split(", "))
    return Arguments({name: ast.literal_eval(value) if value else ... for name, _, value in pairs})


def _literal(value: object) -> str:
    plain = isinstance(value, str) and value.isprintable() and not set(value) & set('"\\')
    return f'"{value}"' if plain else f"{value:g}" if isinstance(value, float) else repr(value)
