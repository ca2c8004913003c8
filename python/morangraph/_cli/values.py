"""From the text of an option to its value."""

import math
from collections.abc import Callable, Hashable, Iterator, Sequence
from decimal import Decimal

import typer

from .._graph import Graph, structure
from .._io.spelling import PLAIN_INTEGER
from .._model.start import RANDOM_STARTS
from .._support.arguments import check_fitness

_MOST_NUMBERS = 100_000
_FORMS = "give a number (1.1), a list (1,1.5,2), a range FROM:TO:STEP (1:2:0.1) or a geometric range (1:64:x2)"


def whole_number(text: str | int) -> int:
    """Also reads 1e6 and 1_000_000."""
    try:
        number = Decimal(text)
        if number.adjusted() < 400 and number == int(number):
            return int(number)
    except (ArithmeticError, ValueError):
        pass
    raise typer.BadParameter(f"{text!r} is not a whole number such as 5000 or 1e6")


class Numbers(list[float]):
    """The values of an `option`, from every time that it was given. They are `several` if a list or a range."""

    def __init__(self, option: str, texts: Sequence[str], check: Callable[[float], float] = float) -> None:
        self._option = option
        self.several = len(texts) > 1 or any(mark in texts[0] for mark in ",:")
        for item in ",".join(text.removesuffix(",") for text in texts).split(","):
            try:
                for number in self._range(item) if ":" in item else [Decimal(item)]:
                    self.append(check(self._as_float(number, item)))
            except ArithmeticError:
                raise ValueError(f"{option} cannot read {item!r}; {_FORMS}") from None

    def _as_float(self, number: Decimal, item: str) -> float:
        if number.is_finite() and number > 0 and float(number) in (0, math.inf):
            raise ValueError(f"{self._option} {item} is beyond double precision; keep it between 1e-308 and 1e308")
        if len(self) == _MOST_NUMBERS:
            raise ValueError(f"{self._option} {item} makes over {_MOST_NUMBERS:,} values; take a larger step")
        return float(number)

    def _range(self, text: str) -> Iterator[Decimal]:
        """In decimal arithmetic, so that 1:2:0.1 holds 1.3 and ends at 2."""
        if text.count(":") != 2:
            raise ValueError(f"{self._option} {text} is not a complete range; {_FORMS}")
        first, last, stride = text.split(":")
        by_factors = stride.startswith("x")
        value = Decimal(first)
        end = Decimal(last)
        step = Decimal(stride.removeprefix("x"))
        if not (end.is_finite() and step.is_finite() and value <= end and step > int(by_factors)):
            raise ValueError(f"{self._option} {text} must rise to a finite end, by a step above 0 or a factor above 1")
        while value <= end:
            yield value
            value = value * step if by_factors else value + step


class Fitnesses(Numbers):
    def __init__(self, texts: Sequence[str]) -> None:
        super().__init__("-r", texts, check_fitness)


def start_of(graph: Graph, texts: Sequence[str] | None) -> str | list[Hashable]:
    """The `start` for the values of --start. A label that holds a comma or two dots wins over a list or a range."""
    texts = texts or ["uniform"]
    if len(texts) == 1 and texts[0] in RANDOM_STARTS:
        if structure(graph).index(kind := texts[0]) is not None:
            raise ValueError(
                f"{kind!r} is both a kind of start and a node of this graph; to start at the node, write "
                f"'--start {kind},' with the comma, or rename the node"
            )
        return kind
    return labels_in(graph, texts)


def label_of(graph: Graph, text: str) -> Hashable:
    """The label that is written so. Text that names no node is passed on, for the library to refuse."""
    return int(text) if structure(graph).index(text) is None and PLAIN_INTEGER.fullmatch(text) else text


def labels_in(graph: Graph, texts: Sequence[str]) -> list[Hashable]:
    """Those of lists and ranges of nodes."""
    labels: list[Hashable] = []
    for text in texts:
        items = [text] if structure(graph).index(text) is not None else filter(None, map(str.strip, text.split(",")))
        labels += (label for item in items for label in _labels(graph, item))
    return labels


def _labels(graph: Graph, text: str) -> list[Hashable]:
    if structure(graph).index(text) is not None:
        return [text]
    try:
        ends = [int(end) for end in text.split("..", 1)]
    except ValueError:
        return [text]
    if ends[0] > ends[-1]:
        raise ValueError(f"the range {text} runs backwards; write {ends[-1]}..{ends[0]}")
    numbers = range(ends[0], ends[-1] + 1)[: graph.n_nodes + 1]
    return [number if structure(graph).index(str(number)) is None else str(number) for number in numbers]
