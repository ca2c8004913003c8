"""The fixation probability, by whichever method reaches a tolerance soonest."""

import math
import sys
from dataclasses import dataclass, field
from typing import Any

from .._graph import GraphLike, ask
from .._model.fitness import FitnessLike
from .._model.question import Question
from .._model.rules import Ahead, Rule
from .._model.start import Start
from .._support.advice import advice
from .._support.arguments import check_choice
from .._support.digits import are_logs_supported, supported
from .._support.errors import recording, warn
from .._support.executor import Executor
from .._support.floats import TINY
from .._support.progress import Progress
from .._support.public import public
from .answer import Answer, with_warnings
from .findings.evident import evident_probability
from .findings.finding import Finding
from .findings.nodes import NodeIntervals
from .findings.proven import log_probability_bounds, moved_within
from .methods import tuning
from .methods.ancestral import Ancestral, Bundled, Mirrored
from .methods.effort import Effort, effort_for
from .methods.limits import check_absolute, check_goal
from .methods.method import Method, UnfitMethodError
from .methods.plain import Plain
from .methods.scheduler import Outcome, race
from .methods.scope import is_fit, require_fit
from .methods.shortfall import warn_of_shortfall
from .methods.sliced import Sliced
from .methods.solved import Exact, Isothermal, Neutral
from .methods.splitting import Splitting

METHODS = ("auto", "exact", "neutral", "ancestral", "sliced", "runs", "splitting")


@public
@dataclass(frozen=True, eq=False, repr=False)
class ProbabilityResult(Answer):
    """What `fixation_probability` found. `float()` gives the value.

    Attributes:
        value, stderr: The probability and its standard error. They are NaN if the work did not converge and the ends of
            the interval are more than a factor of ten apart, or if there is no sample at all.
        low, high: The 95% interval. It holds whether or not the work converged.
        converged: Whether the interval is within `tolerance` or `absolute_tolerance`.
        method: "exact", "neutral", "ancestral", "sliced", "runs" or "splitting".
        log_value, log_low, log_high: Natural logarithms, which are right below 1e-308 too. `log_value` is also NaN
            where only the absolute tolerance was met and the ends are that far apart.
        by_node: The same for one mutant on each node, or None where the method has none. The tolerance applies to
            `value`. The intervals in `by_node` are often wider, and a node whose ends are that far apart has NaN.
        warnings: The text of each warning that the call gave.
    """

    log_value: float = field(repr=False)
    log_low: float = field(repr=False)
    log_high: float = field(repr=False)
    by_node: NodeIntervals | None = field(repr=False)
    absolute_tolerance: float

    def _digits(self) -> tuple[str, str, str]:
        if self.low > TINY or (math.isnan(self.log_value) and self.high > TINY):
            return super()._digits()
        return supported(self.log_value, self.log_low, self.log_high, logs=True)


@public
def fixation_probability(
    g: GraphLike,
    r: FitnessLike,
    *,
    start: Start = "uniform",
    tolerance: float = 0.01,
    absolute_tolerance: float = 0.0,
    max_seconds: float | None = None,
    seed: int | None = None,
    method: str = "auto",
    rule: Rule = "Bd",
    threads: int | None = None,
    progress: Progress = None,
    executor: Executor | None = None,
) -> ProbabilityResult:
    """The chance that a mutant of fitness r takes over the graph, with a 95% interval.

    Args:
        g: The graph.
        r: The mutant's fitness, above 0, where residents have fitness 1; or a `Fitness` for each node.
        start: "uniform", "temperature", one node, or a list or set of nodes.
        tolerance: Work stops when half the width of the interval is at most this share of the value.
        absolute_tolerance: Work also stops when it is at most this. That spares the digits of a probability near 0.
        max_seconds: Work also stops after this long, with a wider interval, `converged=False` and a warning.
        seed: One seed gives one result, for any `threads` or `executor`. A missing seed is drawn and reported.
        method: "auto", or one of "exact", "neutral" (r = 1), "ancestral" (r > 1, or just below 1), "sliced",
            "runs" and "splitting" (r < 1).
        rule: "Bd" (Birth-death), "dB" (death-Birth), "death", "link", "pairwise" or "imitation"; or a mixture such as
            {"Bd": 0.3, "dB": 0.7}.
        threads: By default every core, or one for each task of an executor.
        progress: True for a bar, or a function of (done, total). An exception from it stops the work.
        executor: A `concurrent.futures` executor or a Dask `Client` to sample on.
    """
    with recording() as said:
        question, goal = ask(g, r, start, rule), check_goal(tolerance, max_seconds, seed)
    with effort_for(
        goal._replace(absolute_tolerance=check_absolute(absolute_tolerance)), threads, executor, progress
    ) as effort:
        return with_warnings(probability_of(question, method, effort), said)


def probability_of(question: Question, method: str, effort: Effort, nodes: bool | None = None) -> ProbabilityResult:
    """`nodes` is True to take only the methods that give `by_node`, and False to leave it out."""
    with recording() as said:
        return with_warnings(_probability(question, method, effort, nodes), said)


def _probability(question: Question, method: str, effort: Effort, nodes: bool | None) -> ProbabilityResult:
    methods, absolute = (
        _methods(question, check_choice("method", method, METHODS), effort, bool(nodes)),
        effort.goal.absolute_tolerance,
    )
    effort.hint = (
        ""
        if absolute
        else advice(". For a probability near 0 give an `absolute_tolerance`, as `sweep()` does for curves")
    )
    evident = evident_probability(question, whole_answer=method in ("auto", "exact"))
    outcome = Outcome("exact", evident, converged=True) if evident else race(methods, effort, absolute)
    if outcome.refusal and (method != "auto" or nodes):
        raise outcome.refusal
    fields = _fields(outcome.finding)
    if not outcome.converged:
        fields = _within(fields, *log_probability_bounds(question, effort.neutral_at_the_end(question)))
    if not are_logs_supported(fields["log_low"], fields["log_high"]):
        # Within an absolute tolerance the value stands, though its logarithm could be anything.
        fields["log_value"] = math.nan
        if not outcome.converged:
            fields |= {"value": math.nan, "stderr": math.nan}
    if not outcome.converged:
        low, high = (math.exp(fields[end] - fields["log_value"]) for end in ("log_low", "log_high"))
        warn_of_shortfall(outcome, effort, (high - low) / 2)
    if -math.inf < fields["log_value"] < math.log(sys.float_info.min):
        warn("the fixation probability is below 1e-308, so `value` is 0 or has few digits; `log_value` is right")
    by_node = outcome.finding.by_node() if outcome.finding and outcome.finding.by_node and nodes is not False else None
    return ProbabilityResult(
        **fields,
        converged=outcome.converged,
        method=outcome.method,
        by_node=by_node,
        **question.inputs(),
        **effort.goal._asdict(),
    )


def _methods(question: Question, name: str, effort: Effort, nodes: bool) -> list[Method]:
    require_fit(name, question)
    plain, exact = Plain(question, effort, timed=False), Exact(question, effort, timed=False)
    fitting: list[Method] = [Isothermal(question, effort), exact] if question.has_theorems else [exact]
    without_nodes: list[Method] = [plain]
    if name == "sliced" or (not question.has_lineages and is_fit("sliced", question)):
        without_nodes.append(Sliced(question, effort, False, plain if name == "auto" else None))
    ahead: Ahead = question.ahead if question.has_lineages else "neither"
    match ahead:
        case "neither":
            pass
        case "equal":
            fitting = fitting if name == "exact" else [Neutral(question, effort), exact]
            plain.handicap = tuning.runs_handicap(plain.n)
        case "mutants":
            fitting += [chains := Ancestral(question, effort), Bundled(chains)] if is_fit("ancestral", question) else []
            plain.handicap = tuning.runs_handicap(plain.n)
        case "residents":
            # A cheap exact value is worth more than a bound that would satisfy the absolute tolerance.
            exact.handicap = -tuning.SHORT_WORK * bool(effort.goal.absolute_tolerance)
            without_nodes.append(splitting := Splitting(question, effort, timed=False))
            if is_fit("ancestral", question):
                without_nodes.append(mirrored := Mirrored(question, effort))
                second = splitting if plain.n * (1 - question.ratio) <= tuning.NEARLY_NEUTRAL else mirrored
                second.handicap = tuning.SECOND_CHOICE
    fitting += [] if nodes else without_nodes
    chosen = [method for method in fitting if name in ("auto", method.name)]
    if not chosen:
        raise UnfitMethodError(
            f"the method {name!r} gives no values for single nodes; " + advice('use `method="auto"`')
        )
    return chosen


def _fields(finding: Finding | None) -> dict[str, Any]:
    finding = finding or Finding(math.nan, math.nan, 0.0, 1.0)
    fields = {"stderr": finding.stderr * math.exp(finding.log_scale)}
    for name, number in (("value", finding.value), ("low", finding.low), ("high", finding.high)):
        log = min(math.log(number) + finding.log_scale, 0.0) if number else -math.inf
        fields |= {name: math.exp(log) if finding.log_scale else min(number, 1.0), f"log_{name}": log}
    if fields["log_high"] > -math.inf:
        fields["high"] = max(fields["high"], math.ulp(0.0))  # an end that underflowed to 0 would be false
    return fields


def _within(fields: dict[str, Any], log_least: float, log_most: float) -> dict[str, Any]:
    """The fields, moved inside a proven range."""
    logs = moved_within((fields["log_value"], fields["log_low"], fields["log_high"]), log_least, log_most)
    moved = dict(fields)
    for name, log in zip(("value", "low", "high"), logs, strict=True):
        if log != fields[f"log_{name}"]:
            moved |= {name: math.exp(log), f"log_{name}": log}
    moved["high"] = max(moved["high"], math.ulp(0.0))
    if not math.isnan(moved["value"]):
        moved["value"] = min(max(moved["value"], moved["low"]), moved["high"])
    return moved
