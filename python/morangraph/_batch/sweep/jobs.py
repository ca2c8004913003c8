"""`sweep`: its arguments, and the order of its rows."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import ExitStack, closing
from dataclasses import dataclass
from itertools import product
from typing import Any, TypeAlias

import numpy as np

from ..._asking import ask, checked_r
from ..._graph import Graph, structure
from ..._model.fitness import FitnessLike, level_of
from ..._model.question import Question, check_clock
from ..._model.rules import Rule, as_asked, check_rule, check_together
from ..._model.start import RANDOM_STARTS, Start
from ..._parallel.executor import Executor, check_executor
from ..._questions import probability
from ..._sampling.goal import check_absolute, check_goal
from ..._support.advice import message_of
from ..._support.arguments import check_choice, check_several, check_threads
from ..._support.errors import MoranError, keeping
from ..._support.progress import Progress, reporter
from ..._support.public import public
from ..._support.warning import recording
from .entries import Entry, Graphs, entries_of, expected_count
from .order import InOrder
from .reporting import SweepProgress
from .rows import Answers, Place, Resources, Row, Settings
from .sharing import OpenRow, Sharing
from .table import Sweep, cells_of, collect

Adapter: TypeAlias = Callable[[Graph, FitnessLike, Start], tuple[FitnessLike, Start]]

#: The time has no method that the probability lacks.
METHODS = probability.METHODS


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
    adapt: Adapter | None = None,
    on_row: Callable[[dict[str, Any]], object] | None = None,
    threads: int | None = None,
    progress: Progress = None,
    executor: Executor | None = None,
) -> Sweep:
    """Tabulate the fixation probability for one or many graphs, at one or many values of r.

    Each row is computed as by `fixation_probability`, and optionally by `fixation_time`. If a graph cannot be read or
    is refused, its rows give the reason, and the sweep goes on to the next graph.

    Parameters
    ----------
    graphs : Graph, path, iterable or mapping
        A graph, the path of a file of one or many graphs, an iterable of graphs and paths, or a mapping from names to
        graphs. An iterable may also hold pairs ``(name, build)``, where ``build()`` returns the graph when it is
        needed. Graphs of networkx, igraph and rustworkx are also accepted.
    r : float, Fitness, Game or an iterable of these
        The fitness of a mutant, or several fitnesses. A resident has fitness 1.
    times : bool, default False
        Also compute the mean fixation time. A time is left out if fixation is too rare to sample and an exact solution
        is costly.
    {start}
    {tolerance}
    absolute_tolerance : float, optional
        Work on a probability also stops when half the width of its interval is at most this number. The default is
        ``tolerance / N`` for a graph of N nodes, which is enough to draw a curve. With 0, even very small probabilities
        are computed to the relative tolerance, which can be slow.
    max_seconds : float, optional
        A time limit for each value, not for the whole table. A value that reaches the limit has a wider interval and is
        marked as not converged.
    {seed}
    method : str, default "auto"
        One of the methods of `fixation_probability` and `fixation_time`. It is used for each quantity that has a method
        of that name, and the method for the other quantity is chosen automatically. With ``times=True``, ``"traced"``
        applies only to the time.
    rule : str, dict or a list of these, default "Bd"
        An update rule, as in `fixation_probability`. With a list of rules, each graph and r has a row for each rule.
    {clock}
    adapt : callable, optional
        A function ``adapt(g, r, start)`` that returns the r and the start to use on the graph g. For example,
        ``lambda g, r, start: (r, g.nodes[0])`` starts on the first node of each graph. The table shows the r and the
        start that were given, and `Sweep.results` shows those that were used.
    on_row : callable, optional
        A function that is called with each row, as a dict. The rows come in the order of the table, as soon as their
        graph is finished.
    {threads}
    {progress}
    {executor}

    Returns
    -------
    Sweep
        A table with a row for each graph, rule and r.

    Warns
    -----
    MoranWarning
        If a row has no probability, or its computation gave a warning. The message begins with the name of the graph.

    See Also
    --------
    compare : Compares one graph with a well-mixed population.
    census : Solves very many small unweighted graphs exactly.
    morangraph.plot.sweep : Draws the table.

    Notes
    -----
    If Ctrl-C or an error ends the call, the exception has an attribute ``partial``, which is a `Sweep` of the finished
    rows.

    Each row has its own seed, so the sampling errors of the rows are independent, with one exception. If no run fixed
    at some r on a graph of over 1,000 edges, the rows for lower r repeat that result, because less fit mutants would
    not have fixed in those runs either.

    Examples
    --------
    >>> import morangraph as mg
    >>> graphs = {"ring": mg.graphs.cycle(6), "star": mg.graphs.star(6)}
    >>> table = mg.sweep(graphs, [0.9, 1.5])
    >>> for name, r, probability in zip(table["graph"], table["r"], table["fixation_probability"]):
    ...     print(f"{name} {r} {probability:.3f}")
    ring 0.9 0.126
    ring 1.5 0.365
    star 0.9 0.111
    star 1.5 0.443
    """
    fitnesses = check_several(r, checked_r)
    goal = check_goal(tolerance, max_seconds, seed)
    rules = tuple(map(check_rule, rule if isinstance(rule, list | tuple) and rule else [rule]))
    plan = _Plan(fitnesses, list(start) if isinstance(start, Iterator) else start, rules, check_clock(clock), adapt)
    for name, fitness in product(rules, fitnesses):
        check_together(name, fitness if isinstance(fitness, float) else 1.0, plan.clock)
    check_choice("method", method, METHODS)
    absolute = None if absolute_tolerance is None else check_absolute(absolute_tolerance)
    settings = Settings(goal, absolute, bool(times), method)
    rows: list[Row] = []
    in_order = InOrder(plan.rows_per_graph)

    def hand_over(ready: Iterable[Row]) -> None:
        for row in ready:
            if on_row:
                on_row(cells_of(row, settings.times))

    def table() -> Sweep:
        inputs = plan.inputs() | goal._asdict() | {"absolute_tolerance": absolute}
        return collect(rows, settings.times, **inputs, method=method, warnings=tuple(map(str, said)))

    with recording() as said, keeping(table), reporter(progress, "sweeping") as report, ExitStack() as stack:
        shown = SweepProgress(report, expected_count(graphs), plan.rows_per_graph, goal.max_seconds is not None)
        sharing = Sharing(settings, Resources(check_threads(threads), check_executor(executor), shown.show), stack)
        stack.callback(lambda: hand_over(in_order.release_all()))
        for row in stack.enter_context(closing(sharing.rows(plan.open_rows(entries_of(graphs))))):
            rows.append(row)
            hand_over(in_order.add(row))
            shown.add_row(row)
        shown.finish()
        return table()


@dataclass(frozen=True)
class _Plan:
    """The questions that are asked of each graph."""

    fitnesses: tuple[FitnessLike, ...]
    start: Start
    rules: tuple[str, ...]
    clock: str
    adapt: Adapter | None

    @property
    def rows_per_graph(self) -> int:
        return len(self.rules) * len(self.fitnesses)

    def inputs(self) -> dict[str, Any]:
        """The fields by which the table says what it answers."""
        start: object = self.start
        if isinstance(start, Iterable) and not isinstance(start, str | bytes):
            start = tuple(start)
        elif not (isinstance(start, str) and start in RANDOM_STARTS):
            start = (start,)
        rule = as_asked(self.rules[0]) if len(self.rules) == 1 else tuple(map(as_asked, self.rules))
        return {"r": self.fitnesses, "start": start, "rule": rule, "clock": self.clock}

    def open_rows(self, entries: Iterable[Entry]) -> Iterator[OpenRow]:
        """For each graph and rule the highest r comes first, since it is the cheapest."""
        highest_first = sorted(enumerate(self.fitnesses), key=lambda pair: -np.nan_to_num(level_of(pair[1])))
        for number, (name, graph) in enumerate(entries):
            summary = structure(graph).summary if isinstance(graph, Graph) else None
            for (turn, rule), (position, r) in product(enumerate(self.rules), highest_first):
                question, answers = self._ask(graph, r, rule)
                place = Place(number, turn * len(self.fitnesses) + position)
                yield OpenRow(Row(place, name, summary, r, rule, answers), question)

    def _ask(self, graph: Graph | str, r: FitnessLike, rule: str) -> tuple[Question | None, Answers]:
        """The question, unless it is refused; and the reason for that, and any warnings."""
        if isinstance(graph, str):
            return None, Answers(reason=graph)
        with recording(quiet=True) as said:
            try:
                r, start = self.adapt(graph, r, self.start) if self.adapt else (r, self.start)
                question = ask(graph, r, start, rule, self.clock)
            except (MoranError, ValueError) as error:
                return None, Answers(reason=message_of(error), warnings=tuple(said))
        return question, Answers(warnings=tuple(said))
