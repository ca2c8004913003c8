"""One computation for each r."""

import operator
from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any, TypeVar

from .._model.rules import TITLES
from .._support.advice import message_of
from .._support.errors import ConvergenceError, MoranError, TooLargeError, keeping
from .._support.progress import Report
from .._support.results import Result
from .messages import say, spelt
from .output import Output, Row, flat
from .progress import progress_bar
from .values import Fitnesses

R = TypeVar("R", bound=Result)
_MOST_NAMED = 8


def one_row(result: Result) -> list[Row]:
    """The result's fields for CSV, with r first and without those of single nodes."""
    return [flat({"r": None, **result.to_dict()}, without=("by_node",))]


def for_each_r(
    fitnesses: Fitnesses,
    compute: Callable[[float, Report], R],
    output: Output,
    *,
    lines: Callable[[Sequence[R]], Iterable[str]],
    rows: Callable[[R], Iterable[Row]] = one_row,
    data: Callable[[R], Row] = lambda result: result.to_dict(),
    draw: Callable[[Sequence[R]], object] | None = None,
    advice: str | None = None,
    cost: Callable[[float], float] = operator.neg,
) -> None:
    """Compute, print and draw the results, in the order asked.

    The r of least `cost` comes first. One that fails does not stop the others, and whatever ends the work, those that
    are finished are printed and drawn.
    """
    found: dict[int, R] = {}
    failures: dict[int, Exception] = {}

    def show(results: Sequence[R]) -> None:
        output.show(
            data=lambda: [data(result) for result in results] if fitnesses.several else data(results[0]),
            rows=lambda: (row for result in results for row in rows(result)),
            lines=lambda: lines(results),
        )
        if draw:
            draw(results)

    def finished() -> list[R]:
        return [found[place] for place in sorted(found)]

    with showing_partial(show), keeping(finished):
        for turn, (place, r) in enumerate(sorted(enumerate(fitnesses), key=lambda pair: cost(pair[1])), 1):
            try:
                with progress_bar(
                    f"r = {fitness(r)}" + f" ({turn} of {len(fitnesses)})" * fitnesses.several, advice
                ) as bar:
                    found[place] = compute(r, bar)
            except (ValueError, TooLargeError, ConvergenceError) as error:
                if fitnesses.several and isinstance(error, MoranError):
                    error.args = (f"at r = {fitness(r)}: " + message_of(error),)
                failures[place] = error
        if failures:
            raise failures[min(failures)]
    show(finished())


@contextmanager
def showing_partial(show: Callable[[Any], object]) -> Iterator[None]:
    """If the block fails with something finished, shows that first. The failure, and so the exit code, stays."""
    try:
        yield
    except (KeyboardInterrupt, Exception) as error:
        if partial := getattr(error, "partial", None):
            try:
                show(partial)
            except (MoranError, OSError) as lesser:
                say("error: " + spelt(lesser))
        raise


def fitness(r: float) -> str:
    return repr(r).removesuffix(".0")


def setting(rule: str, start: str | Sequence[Hashable]) -> str:
    """Such as "Birth-death, uniform start"."""
    if isinstance(start, str):
        return f"{TITLES[rule]}, {start} start"
    where = ", ".join(map(str, start)) if len(start) <= _MOST_NAMED else f"{len(start):,} nodes"
    return f"{TITLES[rule]}, start at {where}"


def words(name: str) -> str:
    return name.replace("_", " ")
