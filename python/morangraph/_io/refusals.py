"""Refusals that take one try to settle: each shows the first rows, and the whole arguments for each reading."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from itertools import islice
from typing import Any

from .._model.structure import Structure
from .._support.advice import Arguments, Choices, Message, Offer, message_of, offer
from .._support.errors import GraphError
from .._support.text import printable
from .spelling import NUMBER

#: A refusal shows so many rows, cut to so many characters, and at most so many readings.
SHOWN_ROWS = 4
_ROW_WIDTH = 100
_MOST_OFFERS = 16

IGNORE_WEIGHTS = offer("to ignore the weights", weighted=False)
SKIP_MISSING = offer("to skip such rows", missing="skip")
HEADER_OR_EDGE = (
    offer("if the first row is a header", format="edgelist-header"),
    offer("if the first row is an edge", format="edgelist-noheader"),
)


def ambiguity(problem: str, *offers: Offer, rows: Iterable[str] = ()) -> Message:
    return Message(problem, Choices(_shown_rows(rows), offers))


def refusal(problem: str, *offers: Offer) -> GraphError:
    return GraphError(ambiguity(problem, *offers))


def bad_weight(place: str, text: str, *offers: Offer) -> GraphError:
    """Describe a value that cannot be a weight."""
    if not NUMBER.fullmatch(text.replace(",", ".", 1)):
        cause = "is not a number"
    elif text.startswith("-"):
        cause = "is negative"
    elif text[-1].isdigit():
        cause = "is outside the range of double precision"
    else:
        cause = "is not finite"
    return refusal(f"{place}: the weight {text[:_ROW_WIDTH]!r} {cause}. Correct it.", *offers)


@contextmanager
def showing(rows: Iterable[str]) -> Iterator[None]:
    """A refusal within the block gets these as the first rows of the input."""
    try:
        yield
    except GraphError as error:
        problem, choices = _split(message_of(error))
        error.args = (Message(problem, choices._replace(rows=choices.rows or _shown_rows(rows))),)
        raise


@contextmanager
def naming(name: str) -> Iterator[None]:
    """A refusal within the block begins with the name of the file."""
    try:
        yield
    except GraphError as error:
        error.args = (f"{name}: " + message_of(error),)
        raise


def read_completely(read: Callable[[], Structure], attempt: Callable[..., Structure | None]) -> Structure:
    """The graph. An input can be ambiguous in several ways at once, so each offer is followed to the end.

    `attempt` reads the input again with more arguments. If that is large, it reads the start, and returns None where
    the start alone cannot be read.
    """
    try:
        graph = read()
    except GraphError as error:
        error.args = (_completed(message_of(error), attempt),)
        raise
    if not (graph.reading and graph.reading.doubt):
        return graph
    doubts = {name: getattr(graph.reading, name) for name in ("unclear_direction", "unclear_labels")}
    completed: dict[str, Any] = {name: _completed(doubt, attempt) for name, doubt in doubts.items() if doubt}
    return replace(graph, reading=replace(graph.reading, **completed))


def offers_in(message: str) -> tuple[Offer, ...]:
    return _split(message)[1].offers


def _completed(message: str, attempt: Callable[..., Structure | None]) -> str:
    problem, choices = _split(message)
    if not choices.offers:
        return message
    offers = (whole for each in choices.offers for whole in _whole_offers(each, attempt))
    return Message(problem, choices._replace(offers=tuple(islice(offers, _MOST_OFFERS))))


def _whole_offers(given: Offer, attempt: Callable[..., Structure | None]) -> Iterator[Offer]:
    """The offer itself if it gives a graph; or else the offer with each way to settle what it leaves open."""
    values = given.arguments.values
    try:
        graph = attempt(**values)
        doubt = graph.reading.doubt if graph and graph.reading else None
        if doubt is None:
            if graph is None or graph.n_edges:
                yield given
            return
    except ValueError as error:
        doubt = message_of(error)
    for further in offers_in(doubt):
        if values.keys().isdisjoint(further.arguments.values):
            condition = "; ".join(filter(None, [given.condition, further.condition]))
            yield from _whole_offers(Offer(Arguments(values | further.arguments.values), condition), attempt)


def _split(message: str) -> tuple[str, Choices]:
    if isinstance(message, Message) and isinstance(last := message.parts[-1], Choices):
        return Message(*message.parts[:-1]), last
    return message, Choices()


def _shown_rows(rows: Iterable[str]) -> tuple[str, ...]:
    cut = (row if len(row) <= _ROW_WIDTH else row[:_ROW_WIDTH] + "..." for row in islice(rows, SHOWN_ROWS))
    return tuple(printable(row.replace("\t", "  ")) for row in cut)
