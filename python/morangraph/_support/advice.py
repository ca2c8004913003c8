"""Messages that carry their advice as data, which Python and the command line each spell in their own way.

Join the pieces of a message with `+`. An f-string would keep only the Python spelling.
"""

from __future__ import annotations

from typing import Any, NamedTuple, SupportsIndex, TypeAlias


class Arguments(NamedTuple):
    """Arguments to pass. One whose value is None is only named."""

    values: dict[str, object]

    def __str__(self) -> str:
        return ", ".join(name if value is None else f"{name}={_literal(value)}" for name, value in self.values.items())


class Call(NamedTuple):
    """A function to call, as it is written in Python."""

    code: str

    def __str__(self) -> str:
        return self.code


class Offer(NamedTuple):
    """Arguments that may settle a doubt, and when to pass them, such as "if that is right"."""

    arguments: Arguments
    condition: str


class Offers(NamedTuple):
    """A sentence of alternatives, which `Trials` can thin out. With none left it is empty."""

    each: tuple[Offer, ...]

    def only(self, working: list[Offer]) -> Offers:
        return Offers(tuple(offer for offer in self.each if offer in working))

    def pieces(self) -> list[str | Arguments]:
        pieces: list[str | Arguments] = []
        joint = " Pass "
        for arguments, condition in self.each:
            pieces += [joint, arguments, f" {condition}".rstrip()]
            joint = ", or " if condition else " or "
        return pieces + ["."] * bool(pieces)

    def __str__(self) -> str:
        return "".join(map(str, self.pieces()))


Part: TypeAlias = str | Arguments | Call | Offers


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

    def __mul__(self, times: SupportsIndex) -> Message:
        return Message(*self.parts * times)

    def __reduce_ex__(self, protocol: SupportsIndex) -> tuple[Any, ...]:
        return str, (str(self),)  # a pickle names nothing private


def arguments(**values: object) -> Message:
    """Advice to pass these arguments. The values may come from the user."""
    return Message(Arguments(values))


def offer(condition: str = "", **values: object) -> Offer:
    return Offer(Arguments(values), condition)


def passing(*offers: Offer) -> Message:
    """The sentence " Pass this, or that."."""
    return Message(Offers(offers))


def argument(name: str) -> Message:
    return Message(Arguments({name: None}))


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
    return Arguments({name: ast.literal_eval(value) if value else None for name, _, value in pairs})


def _literal(value: object) -> str:
    plain = isinstance(value, str) and value.isprintable() and not set(value) & set('"\\')
    return f'"{value}"' if plain else f"{value:g}" if isinstance(value, float) else repr(value)
