"""`compare`: the choice of r, and the work for each."""

import math
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass, field, replace

from ..._asking import ask
from ..._graph import GraphLike
from ..._model.question import Question
from ..._model.rules import Rule
from ..._model.start import Start
from ..._model.structure import Structure
from ..._parallel.executor import Executor
from ..._questions.answer import SOLVED
from ..._questions.fixation_time import TimeResult, time_of, unknown_time
from ..._questions.pairs import WeakSelection, weak_of
from ..._questions.probability import ProbabilityResult, probability_of
from ..._sampling import costs
from ..._sampling.driver import is_worth_solving
from ..._sampling.estimators.interval import student
from ..._sampling.goal import Goal, check_goal
from ..._sampling.job import Job
from ..._solving.costs import pair_work
from ..._solving.exact import exact_work
from ..._solving.well_mixed import WellMixed
from ..._support.advice import advice
from ..._support.arguments import check_fitnesses
from ..._support.clock import OutOfTime
from ..._support.errors import ConvergenceError, TooLargeError, keeping
from ..._support.progress import Progress, reporter
from ..._support.public import public
from ..._support.warning import recording, warn
from .crossings import crossings
from .result import Comparison, kind_of, verdict_of
from .turns import Turns

#: The default r, where they can be solved.
_SOLVED_FITNESSES = (0.5, 0.9, 1.1, 1.5, 2.0, 4.0)
#: The default r above 1, where they must be sampled.
_SAMPLED_FITNESSES = (1.1, 1.5, 2.0)
#: The sampled r below 1 has about this N·(1 − r). The work grows with it, and a verdict needs it to be well above 1.
_TOTAL_DISADVANTAGE = 4
#: About a second. The slope at r = 1 is an extra, and is left out if it would cost more.
_SLOPE_WORK = 1e9


@public
def compare(
    g: GraphLike,
    r: float | Iterable[float] | None = None,
    *,
    start: Start = "uniform",
    tolerance: float = 0.01,
    absolute_tolerance: float | None = None,
    max_seconds: float | None = None,
    seed: int | None = None,
    rule: Rule = "Bd",
    times: bool = False,
    threads: int | None = None,
    progress: Progress = None,
    executor: Executor | None = None,
) -> Comparison:
    """Find out whether a graph amplifies or suppresses selection.

    The fixation probability on the graph is compared with that in a well-mixed population, which is the complete graph
    of the same size under the same rule. The graph amplifies selection at r > 1 if a mutant fixes more often on it, and
    at r < 1 if a mutant fixes less often. In the opposite cases it suppresses selection.

    Parameters
    ----------
    {g}
    r : float or iterable of float, optional
        The fitness of a mutant, or several fitnesses. By default a graph that can be solved exactly is tried at 0.5,
        0.9, 1.1, 1.5, 2 and 4. Any other graph of N nodes is tried at about 1 − 4/N, 1.1, 1.5 and 2.
    {start}
    {tolerance}
    absolute_tolerance : float, optional
        Work on a probability also stops when half the width of its interval is at most this number. The default is 0 if
        `r` is given, and otherwise ``tolerance / N``.
    max_seconds : float, optional
        A time limit for the whole call, which all values of r share. If neither `r` nor `max_seconds` is given,
        sampling is limited to some seconds of work, so on a large graph some values may not reach the tolerance.
    {seed}
    {rule}
    times : bool, default False
        Also compare the mean fixation times, in steps.
    {threads}
    {progress}
    {executor}

    Returns
    -------
    Comparison
        A verdict for each r and an overall verdict, with the values behind them.

    Raises
    ------
    ValueError
        If mutants cannot fix from the start at any r.
    TypeError
        If `r` is a `Fitness` or a `Game`.
    GraphError
        If no node can reach all the others, so that a run need never end.

    Warns
    -----
    MoranWarning
        If a limit on time or work left a value unconverged or a verdict undecided, or if a crossing could not be
        located.

    See Also
    --------
    weak_selection : The slope of the fixation probability at r = 1.
    sweep : Fixation probabilities for many graphs.
    morangraph.plot.ratios : Draws the comparison.

    Notes
    -----
    A verdict holds only for the r that was tried. A graph can amplify selection at one r and suppress it at another.

    If Ctrl-C or an error ends the call, the exception has an attribute ``partial``. It is a `Comparison` for the
    finished values of r, or None if there are none.

    Examples
    --------
    >>> import morangraph as mg
    >>> star = mg.graphs.star(6)

    The star amplifies selection under Birth-death updating, but suppresses it under death-Birth updating.

    >>> mg.compare(star).kind
    'amplifier'
    >>> mg.compare(star, [1.1, 2], rule="dB").kind
    'suppressor'
    """
    with recording() as said:
        neutral = ask(g, 1, start, rule)
        if absolute_tolerance is None and r is not None:
            absolute_tolerance = 0
        goal = check_goal(tolerance, max_seconds, seed).with_absolute(absolute_tolerance, neutral.graph.n_nodes)
        if not neutral.process.can_fix:
            raise ValueError(
                "some nodes cannot be reached from the start, so the mutants cannot fix at any r, and there is nothing "
                "to compare; start from a node that can reach all the others"
            )
        given = None if r is None else check_fitnesses(r)
        n_quantities = 2 if times else 1
        # Exact values give sure verdicts and crossings, so they are worth more work than usual.
        affordable = goal.affordable_work / (len(given or _SOLVED_FITNESSES) * n_quantities + 1)
        is_solved = is_worth_solving(exact_work(neutral), affordable, costs.MODEST_WORK)
        worth = costs.MODEST_WORK if is_solved else costs.QUICK_WORK
        fitnesses = given or _default_fitnesses(neutral.graph, is_solved)
        # The lowest r are the costliest. They go last, and get the time that the others have left.
        questions = [replace(neutral, r=fitness) for fitness in sorted(set(fitnesses), reverse=True)]
        is_capped = r is None and max_seconds is None
        most_work = costs.MODEST_WORK * n_quantities if is_capped and not is_solved else math.inf

        found = _Found(neutral, fitnesses, goal, said)
        with (
            keeping(lambda: found.result() if found.probabilities else None),
            reporter(progress, "comparing") as report,
        ):
            student(1)  # loads SciPy, which must not count against the first r's share of the time
            # Weak selection takes the first turn, and the search for crossings takes the last.
            turns = Turns(neutral.graph, len(questions) * n_quantities + 2, goal, most_work, threads, executor, report)
            with turns.take() as job:
                found.weak = _weak_selection(neutral, job)
            for question in questions:
                with turns.take() as job:
                    found.probabilities[question.ratio] = probability_of(question, "auto", job, worth=worth)
            for question in questions if times else ():
                with turns.take() as job:
                    found.times[question.ratio] = time_of(question, "auto", job, worth=worth)
            with turns.take() as job:
                found.crossings = _crossings(neutral, found.result(), job)
        if is_capped:
            _warn_of_undecided(found.result())
        return found.result()


@dataclass
class _Found:
    """What is known so far."""

    neutral: Question
    fitnesses: tuple[float, ...]
    goal: Goal
    said: list[str]
    probabilities: dict[float, ProbabilityResult] = field(default_factory=dict)
    times: dict[float, TimeResult] = field(default_factory=dict)
    weak: WeakSelection | None = None
    crossings: tuple[float, ...] = ()

    def result(self) -> Comparison:
        fitnesses = tuple(r for r in self.fitnesses if r in self.probabilities)
        found = tuple(self.probabilities[r] for r in fitnesses)
        mixed = WellMixed.beside(self.neutral)
        logs = tuple(mixed._replace(r=r).log_probability() for r in fitnesses)
        verdicts = tuple(verdict_of(*pair, tries=len(self.fitnesses)) for pair in zip(found, logs, strict=True))
        times = (
            tuple(self.times.get(r) or unknown_time(self.probabilities[r]) for r in fitnesses) if self.times else None
        )
        baselines = (mixed._replace(r=r).quantities()["fixation_time"] for r in fitnesses)
        inputs = self.neutral.inputs() | {"r": fitnesses}
        return Comparison(
            kind=kind_of(fitnesses, verdicts),
            verdicts=verdicts,
            probability=found,
            well_mixed=tuple(map(math.exp, logs)),
            log_well_mixed=logs,
            crossings=self.crossings,
            weak=self.weak,
            time=times,
            well_mixed_time=tuple(baselines) if times else None,
            **inputs,
            **self.goal._asdict(),
            warnings=tuple(map(str, self.said)),
        )


def _default_fitnesses(graph: Structure, is_solved: bool) -> tuple[float, ...]:
    if is_solved:
        return _SOLVED_FITNESSES
    disadvantage = float(f"{_TOTAL_DISADVANTAGE / graph.n_nodes:.1g}")
    return (round(1 - disadvantage, 12), *_SAMPLED_FITNESSES)


def _weak_selection(question: Question, job: Job) -> WeakSelection | None:
    """None where it would cost too much."""
    work = pair_work(question.graph)
    if work <= _SLOPE_WORK and not question.is_mixture:
        with suppress(ConvergenceError, TooLargeError, OutOfTime):
            job.progress.expect(work, False)
            return weak_of(question, job.threads, job.progress.during(work))
    return None


def _crossings(question: Question, so_far: Comparison, job: Job) -> tuple[float, ...]:
    known = {
        r: each.log_value - log
        for r, each, log, verdict in zip(
            so_far.r, so_far.probability, so_far.log_well_mixed, so_far.verdicts, strict=True
        )
        if each.method in SOLVED and verdict in ("amplifies", "suppresses") and each.log_value > -math.inf
    }

    def log_ratio(r: float) -> float:
        found = probability_of(replace(question, r=r), "exact", job)
        if math.isnan(found.value):
            raise OutOfTime
        return found.log_value - WellMixed.beside(replace(question, r=r)).log_probability()

    return crossings(question, known, so_far.weak, log_ratio)


def _warn_of_undecided(found: Comparison) -> None:
    short = [
        f"{r:g}"
        for r, each, verdict in zip(found.r, found.probability, found.verdicts, strict=True)
        if verdict == "undecided" and not each.converged
    ]
    if short:
        warn(
            "sampling reached its default limit before it could show whether the graph amplifies selection at "
            f"r = {', '.join(short)}; " + advice("to sample for longer, set `max_seconds`")
        )
