"""Exact answers, from the linear equations of the process."""

import math
import sys
from collections.abc import Hashable
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .. import _core
from .._graph import GraphLike, ask
from .._model.fitness import FitnessLike
from .._model.question import Question
from .._model.rules import Rule
from .._model.start import Start
from .._model.structure import Memo, Structure
from .._model.summary import GraphSummary
from .._support.arguments import check_choice, check_threads
from .._support.errors import warn
from .._support.memory import threads_and_memory
from .._support.progress import Progress, Report, reporter
from .._support.public import public
from .._support.results import QUANTITIES, Columns, Result, read_only

METHODS = ("auto", "elimination", "iterative", "symmetric")
#: Up to this many nodes every method fits in a few megabytes, and asking the system would take longer than solving.
_TINY = 9
_PLANS = Memo[Hashable, tuple[str, float, float]](latest_only=True)


@public
@dataclass(frozen=True, eq=False, repr=False)
class NodeValues(Columns):
    """The four quantities for one mutant on each node, as arrays in the order of `g.nodes`.

    Read one as `by_node.fixation_time` or as `by_node["fixation_time"]`. `pandas.DataFrame(dict(by_node))` makes
    a table.
    """

    fixation_probability: NDArray[np.float64]
    absorption_time: NDArray[np.float64]
    fixation_time: NDArray[np.float64]
    extinction_time: NDArray[np.float64]


@public
@dataclass(frozen=True, eq=False, repr=False)
class ExactResult(Result):
    """What `exact` found. Times are on the `clock`, and one that is conditioned on an impossible outcome is NaN.

    The worst times are the longest from any set of mutants. `error` is the relative error of every value.
    `log_fixation_probability` is the natural logarithm, and is right even where the probability underflows.
    """

    fixation_probability: float
    absorption_time: float
    fixation_time: float
    extinction_time: float
    worst_fixation_time: float
    worst_absorption_time: float
    error: float
    graph: GraphSummary
    r: FitnessLike
    start: str | tuple[Hashable, ...]
    rule: Rule
    method: str
    log_fixation_probability: float = field(repr=False)
    by_node: NodeValues = field(repr=False)
    clock: str


@public
def exact(
    g: GraphLike,
    r: FitnessLike,
    *,
    start: Start = "uniform",
    method: str = "auto",
    rule: Rule = "Bd",
    clock: str = "steps",
    threads: int | None = None,
    progress: Progress = None,
) -> ExactResult:
    """Solve for the fixation probability and the absorption, fixation and extinction times.

    `method` is "elimination" (up to about 14 nodes), "iterative" (up to about 28), "symmetric" (any size, where twins
    and identical branches leave few enough states) or "auto". A graph that does not fit in memory raises TooLargeError,
    and an iteration whose error cannot be bounded by 1e-8 raises ConvergenceError. The other arguments are those of
    `simulate`.
    """
    question = ask(g, r, start, rule, clock)
    method, threads = check_choice("method", method, METHODS), check_threads(threads)
    with reporter(progress, "solving") as report:
        fields = solve(question, method, threads, report)
    nodes = fields["by_node"] = NodeValues(*map(read_only, fields["by_node"]))
    fields.update(zip(QUANTITIES, fields.pop("start"), strict=True))
    if np.any((nodes.fixation_probability < sys.float_info.min) & ~np.isnan(nodes.fixation_time)):
        warn(
            "a fixation probability is below 1e-308, so it is shown as 0 or with few digits; the times are right, "
            "and so is log_fixation_probability"
        )
    return ExactResult(**fields, **question.inputs(), clock=question.clock)


def solve(
    question: Question, method: str, threads: int | None, report: Report | None, with_spread: bool = False
) -> dict[str, Any]:
    """The engine's answer, as it gives it."""
    threads, memory = means_for(question, threads)
    return _core.exact(question.process, method, with_spread, memory, threads, report)


def means_for(question: Question, threads: int | None) -> tuple[int | None, float]:
    """The threads and the memory that a solver may take."""
    return (threads, math.inf) if question.graph.n_nodes <= _TINY else threads_and_memory(threads)


class Size(NamedTuple):
    """What `exact` would do with a graph. `merged_states` is infinite when there are over 2⁶⁴."""

    method: str
    merged_states: float
    memory: float
    fits: bool


def size_of(subject: Structure | Question) -> Size:
    """The graph remembers the search for its symmetry, and the memory that was free then may have swayed the method."""
    question = subject if isinstance(subject, Question) else ask(subject, 1, "uniform", "Bd")
    available, key = means_for(question, None)[1], question.fitness_key if question.process.varies else None
    method, merged_states, memory = _PLANS.get(
        question.graph, key, lambda: _core.exact_plan(question.process, available)
    )
    return Size(method, merged_states, memory, memory <= available)
