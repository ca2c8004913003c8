"""`cooperation_curve`: its arguments, and its rows."""

import math
from collections.abc import Callable, Iterable
from contextlib import suppress
from functools import partial
from typing import Any

import numpy as np

from ..._asking import ask
from ..._graph import GraphLike, as_graph, structure
from ..._model.game import Game
from ..._model.rules import Rule, as_asked, chances_of, check_rule
from ..._parallel.executor import Executor
from ..._questions.abundance import check_chance
from ..._questions.cooperation import Cooperation, cooperation
from ..._sampling.goal import check_goal
from ..._support.advice import advice
from ..._support.errors import ConvergenceError, GraphError, TooLargeError, keeping
from ..._support.progress import Progress, reporter
from ..._support.public import public
from ..._support.warning import recording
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
    """Tabulate the success of cooperators against the benefit, at a finite intensity of selection.

    The game is the donation game with a cost of 1. For each benefit, the table has the fixation probability of one
    cooperator among defectors, and that of one defector among cooperators. Each starts on a uniformly random node. The
    result also gives the benefit at which the two curves cross.

    Parameters
    ----------
    g : Graph
        The graph along which offspring spread. A graph of networkx, igraph or rustworkx is also accepted.
    intensity : float
        The intensity of selection δ, which must not be negative.
    benefits : float or iterable of float, optional
        One benefit or several. By default there are six, from 0.4 to 1.6 times the critical ratio that `cooperation`
        gives. If that ratio is not known, or is not positive and finite, they run from 0 to 10.
    rule : str or dict, default "dB"
        The update rule, as in `fixation_probability`. The default here is death-Birth.
    payoffs : {"averaged", "accumulated", "shared"}, default "averaged"
        How benefits and costs are counted, as in `Game.donation`.
    fitness : {"linear", "exponential"}, default "linear"
        Whether fitness is 1 + δ·payoff or exp(δ·payoff).
    interaction : Graph, optional
        The graph along which benefits are given. Its nodes are matched by label. By default it is `g`.
    mutation : float, optional
        The probability that an offspring takes a random strategy. If it is given, the table has the long-run
        `abundance` of cooperators in place of the fixation probabilities.
    tolerance : float, default 0.001
        Work on a value stops when half the width of its 95% interval is at most this share of the value. A probability
        below 1/N needs only this share of 1/N, and an abundance below ½ only this share of ½.
    max_seconds : float, optional
        A time limit for each value, not for the whole table. A value that reaches the limit has a wider interval, and
        its row is marked as not converged.
    {seed}
    method : {"auto", "exact", "sliced", "runs"}, default "auto"
        The method for each value, as in `fixation_probability` or `abundance`.
    {threads}
    {progress}
    {executor}

    Returns
    -------
    CooperationCurve
        A table with a row for each benefit, and the benefit at which the curves cross.

    Raises
    ------
    ValueError
        If the intensity is negative, or so high that a linear fitness can reach 0.
    GraphError
        If there is no mutation and no node can reach all the others, or if `interaction` has a node that `g` lacks.

    Warns
    -----
    MoranWarning
        If a value did not reach the tolerance, or `interaction` lacks some nodes of `g`.

    See Also
    --------
    cooperation : The critical benefit-to-cost ratio in the limit of weak selection.
    Game.donation : The game at one benefit.
    morangraph.plot.cooperation_curve : Draws the curves.

    Notes
    -----
    If Ctrl-C or an error ends the call, the exception has an attribute ``partial``, which is a `CooperationCurve` of
    the finished rows.

    Examples
    --------
    >>> import morangraph as mg
    >>> curve = mg.cooperation_curve(mg.graphs.cycle(6), 0.05, [2, 4, 6])
    >>> curve["cooperator"].round(3).tolist()
    [0.158, 0.166, 0.174]
    >>> curve["defector"].round(3).tolist()
    [0.175, 0.166, 0.159]

    On this ring, a cooperator fixes more often than a defector if the benefit is above about 4.

    >>> round(curve.crossing, 1)
    4.0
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
