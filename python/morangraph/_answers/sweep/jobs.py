"""`sweep`: its arguments, and the order of its rows."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import ExitStack, closing
from dataclasses import dataclass, replace
from itertools import product
from typing import NamedTuple

import numpy as np

from ..._graph import Graph, ask, structure
from ..._model.fitness import Fitness, FitnessLike, check_r, level_of, on_graph
from ..._model.question import check_clock
from ..._model.rules import Rule, as_asked, check_rule, check_together
from ..._model.start import RANDOM_STARTS, Start
from ..._model.structure import Structure
from ..._support.advice import message_of
from ..._support.arguments import check_choice, check_several, check_threads
from ..._support.errors import MoranError, keeping, recording
from ..._support.executor import Executor, check_executor
from ..._support.progress import Progress, reporter
from ..._support.public import public
from .. import fixation_time, probability
from ..methods.limits import check_absolute, check_goal
from .entries import Entry, Graphs, entries_of
from .rows import Answers, Asked, Means, Row
from .sharing import Job, Sharing
from .table import Sweep, collect
from .telling import Teller

#: Those of the probability, and then those that only the time has.
METHODS = tuple(dict.fromkeys(probability.METHODS + fixation_time.METHODS))


@public
def sweep(
    graphs: Graphs,
    r: FitnessLike | Iterable[FitnessLike],
    *,
    times: bool = False,
    start: Start = "uniform",
    tolerance: float = 0.01,
    absolute_tolerance: float | None = None,
    max_seconds: float | None = None,
    seed: int | None = None,
    method: str = "auto",
    rule: Rule | Sequence[Rule] = "Bd",
    clock: str = "steps",
    threads: int | None = None,
    progress: Progress = None,
    executor: Executor | None = None,
) -> Sweep:
    """The fixation probability of one graph or many, at one r or many, as a table.

    A graph that is refused gets rows that say why, and the rest go on. If Ctrl-C or an error ends the call, the
    exception has the finished rows as `partial`.

    Args:
        graphs: A graph, or the path of a file of one graph or many; an iterable of those; or a mapping of names to
            graphs.
        r: One fitness or several. Each is a number or a `Fitness`.
        times: Also the fixation time, except where fixation is too rare to sample and solving is costly.
        absolute_tolerance: Work on a probability also stops when half the width of its interval is at most this. By
            default it is `tolerance`/N, which is enough to draw a curve. With 0, small probabilities get their digits.
        max_seconds: The limit for each value.
        method: It is used for each quantity that has a method of that name.
        rule: One rule, or a list of them. Each graph and r then has a row for each.

    The other arguments are those of `fixation_probability` and `fixation_time`.
    """
    if isinstance(start, Iterator):
        start = list(start)
    plan = plan_of(r, times, tolerance, absolute_tolerance, max_seconds, seed, method, rule, clock)
    count = len(graphs) if isinstance(graphs, list | tuple | dict) else 1
    with reporter(progress, "sweeping") as report:
        means = Means(check_threads(threads), check_executor(executor), report)
        return swept(entries_of(graphs), count, plan, Placing(start, lambda _: start), means)


@dataclass(frozen=True)
class Plan:
    asked: Asked
    fitnesses: tuple[FitnessLike, ...]
    rules: tuple[str, ...]
    clock: str

    @property
    def rows_per_graph(self) -> int:
        return len(self.rules) * len(self.fitnesses)


class Placing(NamedTuple):
    """The start as it was given; and that and a fitness, as each graph takes them."""

    given: Start
    start: Callable[[Graph], Start]
    fitness: Callable[[Structure, FitnessLike], FitnessLike] = lambda _, r: r


def plan_of(
    r: object,
    times: bool,
    tolerance: object,
    absolute: object,
    max_seconds: object,
    seed: object,
    method: str,
    rule: Rule | Sequence[Rule],
    clock: str,
) -> Plan:
    """Refuses what no graph could make right."""
    fitnesses, goal = check_several(r, check_r), check_goal(tolerance, max_seconds, seed)
    rules = tuple(map(check_rule, rule if isinstance(rule, list | tuple) and rule else [rule]))
    clock = check_clock(clock)
    for name, fitness in product(rules, fitnesses):
        check_together(name, 1.0 if isinstance(fitness, Fitness) else fitness, clock)
    check_choice("method", method, METHODS if times else probability.METHODS)
    return Plan(
        Asked(goal, None if absolute is None else check_absolute(absolute), bool(times), method),
        fitnesses,
        rules,
        clock,
    )


def swept(
    entries: Iterable[Entry],
    count: int,
    plan: Plan,
    placing: Placing,
    means: Means,
    finished: Callable[[Row], object] = lambda row: None,
) -> Sweep:
    """About `count` graphs are expected."""
    given, rows, asked = placing.given, list[Row](), plan.asked
    shown = tuple(given) if isinstance(given, Iterable) and not isinstance(given, str | bytes) else (given,)

    def table() -> Sweep:
        return collect(
            rows,
            asked.times,
            r=plan.fitnesses,
            start=given if isinstance(given, str) and given in RANDOM_STARTS else shown,
            rule=as_asked(plan.rules[0]) if len(plan.rules) == 1 else tuple(map(as_asked, plan.rules)),
            clock=plan.clock,
            method=asked.method,
            **asked.goal._replace(absolute_tolerance=asked.absolute_tolerance)._asdict(),  # type: ignore[arg-type]
            warnings=tuple(map(str, said)),
        )

    with recording() as said, keeping(table), ExitStack() as job:
        teller = Teller(means.report, count, plan.rows_per_graph, has_limit=asked.goal.max_seconds is not None)
        sharing = Sharing(asked, means, teller.tell, job)
        for row in job.enter_context(closing(sharing.rows(_jobs(entries, plan, placing)))):
            rows.append(row)
            finished(row)
            teller.tell_of(row)
        teller.finish()
        return table()


def _jobs(entries: Iterable[Entry], plan: Plan, placing: Placing) -> Iterator[Job]:
    """For each graph and rule the highest r first, since those are cheapest."""
    order = sorted(enumerate(plan.fitnesses), key=lambda pair: -np.nan_to_num(level_of(pair[1])))
    for number, (name, graph) in enumerate(entries):
        neutral = None
        summary = structure(graph).summary if isinstance(graph, Graph) else None
        reason = graph if isinstance(graph, str) else ""
        with recording(quiet=True) as said:
            if isinstance(graph, Graph):
                try:
                    neutral = ask(graph, 1, placing.start(graph), plan.rules[0], plan.clock)
                except (MoranError, ValueError) as error:
                    reason = message_of(error)
        answers = Answers(reason=reason, warnings=tuple(said))
        for (turn, rule), (place, r) in product(enumerate(plan.rules), order):
            row = Row((number, turn * len(order) + place), name, summary, r, rule, answers)
            try:
                question = neutral and replace(
                    neutral, r=on_graph(placing.fitness(neutral.graph, r), neutral.graph), rule=rule
                )
            except ValueError as error:
                question = None
                row = row._replace(answers=answers._replace(reason=message_of(error)))
            yield Job(row, question)
