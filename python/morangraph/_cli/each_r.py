"""One computation for each r, or for each of some other cases."""

import json
import operator
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any, TypeVar

from .._model.fitness import Fitness, FitnessLike, file_of, level_of
from .._model.game import Game
from .._model.rules import Rule, check_rule
from .._support.advice import message_of
from .._support.errors import ConvergenceError, MoranError, TooLargeError, keeping
from .._support.plain_data import to_json, versions
from .._support.progress import Report
from .._support.results import Result
from .csv_rows import Row, flat
from .messages import say, spelt
from .output import Output
from .progress import progress_bar
from .wording import at

R = TypeVar("R", bound=Result)
Case = TypeVar("Case")
F = TypeVar("F", bound=FitnessLike)


def one_row(result: Any, without: Sequence[str] = ("by_node",)) -> list[Row]:
    """The result's fields for CSV, with r first and without those of single nodes."""
    return [flat({"r": None, **result._content()} | as_cells(result.r, getattr(result, "rule", None)), without)]


def provenance(result: Any) -> dict[str, Any]:
    """The last cells of a row that holds only a part of a result: its versions and its graph."""
    return versions(result.version) | flat({"graph": result.graph})


def as_cells(r: FitnessLike, rule: Rule | None) -> dict[str, Any]:
    """For CSV, where a `Fitness` or a `Game` is JSON in a column of its own, and a mixture is as --rule takes it."""
    fitness = {"fitness": json.dumps(to_json(r))} if isinstance(r, Fitness | Game) else {}
    if table := file_of(r):
        fitness["fitness_table"] = table
    return {"r": level_of(r), **({"rule": check_rule(rule)} if rule else {}), **fitness}


def for_each_r(
    fitnesses: Sequence[F],
    several: bool,
    compute: Callable[[F, Report], R],
    output: Output,
    *,
    cost: Callable[[float], float] = operator.neg,
    **showing: Any,
) -> None:
    """`for_each`, where each case is one r."""
    for_each(
        fitnesses,
        several,
        compute,
        output,
        name=lambda r: at(r, "").strip(),
        cost=lambda r: cost(level_of(r)),
        **showing,
    )


def for_each(
    cases: Sequence[Case],
    several: bool,
    compute: Callable[[Case, Report], R],
    output: Output,
    *,
    name: Callable[[Case], str],
    cost: Callable[[Case], float],
    lines: Callable[[Sequence[R]], Iterable[str]],
    rows: Callable[[R], Iterable[Row]] = one_row,
    data: Callable[[R], Row] = lambda result: result.to_dict(),
    draw: Callable[[Sequence[R]], object] | None = None,
    advice: str | None = None,
) -> None:
    """Compute, print and draw the results, in the order asked.

    The case of least `cost` comes first. One that fails does not stop the others, and whatever ends the work, those
    that are finished are printed and drawn.
    """
    found: dict[int, R] = {}
    failures: dict[int, Exception] = {}

    def show(results: Sequence[R]) -> None:
        output.show(
            data=lambda: [data(result) for result in results] if several else data(results[0]),
            rows=lambda: (row for result in results for row in rows(result)),
            lines=lambda: lines(results),
        )
        if draw:
            draw(results)

    def finished() -> list[R]:
        return [found[place] for place in sorted(found)]

    with showing_partial(show), keeping(finished):
        for turn, (place, case) in enumerate(sorted(enumerate(cases), key=lambda pair: cost(pair[1])), 1):
            counter = f" ({turn} of {len(cases)})" if several else ""
            try:
                with progress_bar((name(case) or "working") + counter, advice) as bar:
                    found[place] = compute(case, bar)
            except (ValueError, TooLargeError, ConvergenceError) as error:
                if several and isinstance(error, MoranError):
                    error.args = (f"at {name(case)}: " + message_of(error),)
                failures[place] = error
        if failures:
            first, *others = (failures[place] for place in sorted(failures))
            for text in dict.fromkeys(spelt(other) for other in others if str(other) != str(first)):
                say("error: " + text)
            raise first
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
