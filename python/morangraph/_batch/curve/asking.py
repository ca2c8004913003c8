"""`cooperation_curve`: its arguments, and its rows."""

import math
from collections.abc import Callable, Iterable
from contextlib import suppress
from functools import partial
from typing import Any

import numpy as np

from ..._graph import GraphLike, as_graph, ask, structure
from ..._model.game import Game
from ..._model.rules import Rule, as_asked, chances_of, check_rule
from ..._parallel.executor import Executor
from ..._questions.abundance import check_chance
from ..._questions.cooperation import Cooperation, cooperation
from ..._sampling.goal import check_goal
from ..._support.advice import advice
from ..._support.errors import ConvergenceError, GraphError, TooLargeError, keeping, recording
from ..._support.progress import Progress, reporter
from ..._support.public import public
from .crossing import REFINEMENTS, Lead, crossing_of, refined
from .result import CooperationCurve
from .values import Values

#: The default benefits: as shares of a positive critical ratio, and where there is none.
_AROUND_THE_RATIO = np.linspace(0.4, 1.6, 6)
_WITHOUT_A_RATIO = np.linspace(0, 10, 6)


@public
def cooperation_curve(
    g: GraphLike,
    intensity: float,
    benefits: float | Iterable[float] | None = None,
    *,
    rule: Rule = "dB",
    payoffs: str = "averaged",
    fitness: str = "linear",
    interaction: GraphLike | None = None,
    mutation: float | None = None,
    tolerance: float = 0.001,
    max_seconds: float | None = None,
    seed: int | None = None,
    method: str = "auto",
    threads: int | None = None,
    progress: Progress = None,
    executor: Executor | None = None,
) -> CooperationCurve:
    """The fixation probabilities of a cooperator and of a defector against the benefit, in the donation game of cost 1.

    If Ctrl-C or an error ends the call, the exception has the finished rows as `partial`.

    Args:
        g: The graph along which offspring spread.
        intensity: The intensity of selection.
        benefits: One benefit or several. By default they lie around the critical ratio, or from 0 to 10 if weak
            selection never favours cooperation.
        rule: Any of `fixation_probability`.
        payoffs: "averaged", "accumulated" or "shared", as in `Game.donation`.
        fitness: "linear" or "exponential".
        interaction: The graph along which benefits are given, matched by label. By default it is `g`.
        mutation: With a mutation rate, the table has the `abundance` of cooperators in place of the probabilities.
        tolerance: The half-width of each 95% interval, as a share of its value. A probability that is below 1/N needs
            only that share of 1/N.
        max_seconds: The limit for each value.
        seed: One seed gives one result, for any `threads` or `executor`. A missing seed is drawn and reported.
        method: "auto", "exact", "sliced" or "runs".
        threads: By default every core, or one for each task of an executor.
        progress: True for a bar, or a function of (done, total). An exception from it stops the work.
        executor: A `concurrent.futures` executor or a Dask `Client` to sample on.

    Returns:
        A row for each benefit, and the benefit at which the two curves cross.

    Raises:
        ValueError: The intensity is negative, or so high that a linear fitness can reach 0.
    """
    graph = as_graph(g)
    partners = None if interaction is None else as_graph(interaction)
    game_at = partial(Game.donation, intensity=intensity, payoffs=payoffs, fitness=fitness, interaction=partners)
    mutation = None if mutation is None else check_chance("mutation", mutation)
    goal = check_goal(tolerance, max_seconds, seed)
    rule = check_rule(rule)
    work: dict[str, Any] = {"rule": rule, "max_seconds": max_seconds, "threads": threads, "executor": executor}
    with recording() as said, reporter(progress, "working") as report:
        checked = ask(graph, game_at(0), "uniform", rule, until_absorption=mutation is None).r
        assert isinstance(checked, Game)
        weak = _weak_limit(
            partial(cooperation, graph, payoffs=payoffs, interaction=partners, seed=goal.seed, **work), rule
        )
        chosen = _benefits(benefits, weak)
        with recording(quiet=True):
            for benefit in (chosen[0], chosen[-1]):
                ask(graph, game_at(benefit), "uniform", rule, until_absorption=False)
        values = Values(graph, game_at, mutation, goal.seed, {"tolerance": tolerance, "method": method, **work})
        values.expect(len(chosen) + 2 * REFINEMENTS, report)
        rows: list[dict[str, Any]] = []
        leads: list[Lead] = []

        def table() -> CooperationCurve:
            crossing = crossing_of(leads)
            cells = {name: tuple(row[name] for row in rows) for name in (rows[0] if rows else ["benefit"])}
            return CooperationCurve(
                crossing=crossing.value,
                crossing_low=crossing.low,
                crossing_high=crossing.high,
                critical_ratio=weak.critical_ratio if weak else math.nan,
                converged=len(rows) == len(chosen) and all(row["converged"] for row in rows),
                graph=structure(graph).summary,
                intensity=checked.intensity,
                mutation=mutation,
                rule=as_asked(rule),
                payoffs=payoffs,
                fitness=fitness,
                interaction=None if partners is None else structure(partners).summary,
                tolerance=goal.tolerance,
                max_seconds=goal.max_seconds,
                seed=goal.seed,
                warnings=tuple(dict.fromkeys(map(str, said))),
                columns=tuple(cells),
                _cells=cells,
            )

        with keeping(table):
            for benefit in chosen:
                lead, cells, converged = values.at(benefit)
                if mutation is None:
                    slope = benefit * weak.benefit - weak.cost if weak else math.nan
                    cells["first_order"] = 1 / graph.n_nodes + checked.intensity * slope
                rows.append({"benefit": benefit, **cells, "converged": converged})
                leads.append(lead)
            if all(row["converged"] for row in rows):
                leads = refined(leads, lambda benefit: values.at(benefit)[0])
        values.finish()
        return table()


def _weak_limit(solve: Callable[[], Cooperation], rule: str) -> Cooperation | None:
    """None where it is not defined or is out of reach. The curve itself does not need it."""
    if len(chances_of(rule)) == 1:
        with suppress(ConvergenceError, GraphError, TooLargeError), recording(quiet=True):
            return solve()
    return None


def _benefits(given: float | Iterable[float] | None, weak: Cooperation | None) -> list[float]:
    """In increasing order."""
    if given is None:
        has_ratio = weak is not None and 0 < weak.critical_ratio < math.inf
        defaults = weak.critical_ratio * _AROUND_THE_RATIO if weak and has_ratio else _WITHOUT_A_RATIO
        return [float(f"{benefit:.3g}") for benefit in defaults]
    several = given if isinstance(given, Iterable) and not isinstance(given, str) else [given]
    benefits = sorted({Game.donation(benefit, intensity=0).benefit or 0.0 for benefit in several})
    if not benefits:
        raise ValueError(advice("`benefits` is empty; give one or several, or leave it out"))
    return benefits
