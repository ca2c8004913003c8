"""One computation for each r."""

from collections.abc import Callable, Hashable, Iterable, Sequence
from typing import TypeVar

from .._model.rules import TITLES
from .._support.advice import message_of
from .._support.errors import MoranError
from .._support.progress import Report
from .._support.results import Result
from .output import Output, Row, flat
from .progress import progress_bar
from .values import Fitnesses

R = TypeVar("R", bound=Result)
_MOST_NAMED = 8


def one_row(result: Result) -> list[Row]:
    """The result's fields for CSV, with r first and without those of single nodes."""
    return [flat({"r": None, **result.to_dict()}, without=("by_node",))]


def sweep(
    fitnesses: Fitnesses,
    compute: Callable[[float, Report], R],
    output: Output,
    *,
    lines: Callable[[Sequence[R]], Iterable[str]],
    rows: Callable[[R], Iterable[Row]] = one_row,
    data: Callable[[R], Row] = lambda result: result.to_dict(),
    advice: str | None = None,
) -> list[R]:
    """Compute and print the results. If one r fails, those before it are printed all the same."""
    results: list[R] = []

    def show() -> None:
        output.show(
            data=lambda: [data(result) for result in results] if fitnesses.several else data(results[0]),
            rows=lambda: (row for result in results for row in rows(result)),
            lines=lambda: lines(results),
        )

    for place, r in enumerate(fitnesses, 1):
        try:
            with progress_bar(
                f"r = {fitness(r)}" + f" ({place} of {len(fitnesses)})" * fitnesses.several, advice
            ) as bar:
                results.append(compute(r, bar))
        except Exception as error:
            if results:
                show()
            if fitnesses.several and isinstance(error, MoranError):
                error.args = (f"at r = {fitness(r)}: " + message_of(error),)
            raise
    show()
    return results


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
