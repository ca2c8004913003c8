"""Coalescence times, and the slope of the fixation probability at r = 1."""

import math
from collections.abc import Hashable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from .. import _core
from .._graph import GraphLike, ask
from .._model.question import Question
from .._model.rules import check_one_rule
from .._model.start import Start
from .._model.summary import GraphSummary
from .._sampling.goal import check_max_seconds
from .._solving.leads import slopes_from_leads
from .._solving.neutral import SOLVER_ERROR, log_neutral
from .._solving.well_mixed import WellMixed
from .._support.advice import advice, arguments
from .._support.arguments import check_threads
from .._support.clock import Clock
from .._support.errors import TooLargeError
from .._support.memory import threads_and_memory
from .._support.progress import Progress, Report, reporter
from .._support.public import public
from .._support.results import ByNode, Result, read_only
from .._theory.probability import log_of_start

#: Up to this many nodes the pairs fit in a few megabytes, and asking the system would take longer than solving.
_TINY = 50
#: The largest error of a node's slope, as a share of the whole.
_NODE_ERROR = 1e-6
_PAIRS = "the pair equations"


@public
@dataclass(frozen=True, eq=False, repr=False)
class NodeSlopes(ByNode):
    """The array `value` has each node's part of the slope. It has `nodes`, `to_pandas()` and `top(k)`."""

    value: NDArray[np.float64]


@public
@dataclass(frozen=True, eq=False, repr=False)
class WeakSelection(Result):
    """Near r = 1 the fixation probability is `neutral` + `slope`·(r − 1).

    Attributes:
        amplification: The slope over that of the complete graph with as many nodes and mutants, under the same rule.
            It is NaN where that graph's slope is 0.
        error: A bound on the relative error of each value.
        slope_by_node: What an advantage on one node alone adds to the slope, in the order of `g.nodes`. The parts add
            up to `slope`, and each is right to a millionth of that. It is None if that cannot be vouched for, as from
            some starts on a graph with very light edges.
    """

    neutral: float
    slope: float
    amplification: float
    error: float
    graph: GraphSummary
    start: str | tuple[Hashable, ...]
    rule: str
    slope_by_node: NDArray[np.float64] | None = field(repr=False, compare=False)
    _nodes: tuple[Hashable, ...] | None = field(default=None, repr=False)

    @property
    def by_node(self) -> NodeSlopes | None:
        """`slope_by_node` with the labels of the nodes."""
        return None if self.slope_by_node is None else NodeSlopes(self.slope_by_node, nodes=self._nodes)


@public
def coalescence_times(
    g: GraphLike,
    *,
    rule: str = "Bd",
    max_seconds: float | None = None,
    threads: int | None = None,
    progress: Progress = None,
) -> NDArray[np.float64]:
    """For each two nodes, how far back their lineages meet on average under neutral drift, in generations.

    The result is a symmetric N × N array in the order of `g.nodes`, with 0 on the diagonal. Each time is right to a
    relative 1e-8, or `ConvergenceError` is raised. A graph whose pairs do not fit in memory raises `TooLargeError`,
    and so does one that is not solved within `max_seconds`.
    """
    question = ask(g, 1, "uniform", check_one_rule(rule, _PAIRS))
    threads = check_threads(threads)
    n = question.graph.n_nodes
    with _within(max_seconds, progress, "coalescence times") as report:
        threads, memory = _resources(n, threads)
        return _core.coalescence_times(question.process, memory, threads, report).reshape(n, n)


@public
def weak_selection(
    g: GraphLike,
    *,
    start: Start = "uniform",
    rule: str = "Bd",
    max_seconds: float | None = None,
    threads: int | None = None,
    progress: Progress = None,
) -> WeakSelection:
    """The fixation probability at r = 1 and its slope in r there, from the coalescence times.

    Nothing is sampled. The arguments are those of `fixation_probability`, and the errors those of `coalescence_times`.
    """
    question = ask(g, 1, start, check_one_rule(rule, _PAIRS))
    threads = check_threads(threads)
    with _within(max_seconds, progress, "weak selection") as report:
        return weak_of(question, threads, report)


@contextmanager
def _within(max_seconds: float | None, progress: Progress, description: str) -> Iterator[Report]:
    """The `progress` of a solve, which also ends it at the time limit."""
    clock = Clock(check_max_seconds(max_seconds))
    with reporter(progress, description) as report:

        def watch(done: int, total: int) -> None:
            if report:
                report(done, total)
            if done < total and clock.seconds() > clock.limit:
                raise TooLargeError(
                    arguments(max_seconds=clock.limit)
                    + " ended the pair solver, which has no partial answer; raise it, or use "
                    + advice("`fixation_probability()` at an r near 1")
                )

        yield watch


def weak_of(question: Question, threads: int | None, report: Report | None) -> WeakSelection:
    logs, memory, threads = prepared(question, threads, report)
    slopes, error = _core.slopes(question.process, logs, memory, threads, report)
    slope = math.fsum(slopes)
    baseline = WellMixed.beside(question).slope()
    doubt = 0.0
    if question.start.indices != "uniform" and slope:
        more, doubt = slopes_from_leads(question, logs)
        slopes = np.maximum(slopes + more, 0)
    return WeakSelection(
        neutral=math.exp(log_of_start(question, logs)),
        slope=slope,
        amplification=slope / baseline if baseline else math.nan,
        error=error + SOLVER_ERROR,
        graph=question.graph.summary,
        start=question.start.labels,
        rule=question.rule,
        slope_by_node=read_only(slopes) if doubt <= _NODE_ERROR * slope else None,
        _nodes=question.graph.nodes,
    )


def prepared(
    question: Question, threads: int | None, report: Report | None
) -> tuple[NDArray[np.float64], float, int | None]:
    """The neutral logarithms, the memory and the threads for the pair solver. What does not fit is refused first."""
    threads, memory = _resources(question.graph.n_nodes, threads)
    _core.check_pairs(question.process, memory)
    # The neutral solve is short beside the pairs', so it only lets the caller stop it.
    logs = log_neutral(question.graph, question.rule, report and (lambda done, total: report(0, 1)), threads=threads)
    return logs, memory, threads


def _resources(n_nodes: int, threads: int | None) -> tuple[int | None, float]:
    return (threads, math.inf) if n_nodes <= _TINY else threads_and_memory(threads)
