"""Coalescence times, and the slope of the fixation probability at r = 1."""

import math
from collections.abc import Hashable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from .. import _core
from .._asking import ask
from .._graph import GraphLike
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
from .._support.by_node import ByNode
from .._support.clock import Clock
from .._support.errors import TooLargeError
from .._support.memory import threads_and_memory
from .._support.progress import Progress, Report, reporter
from .._support.public import public
from .._support.results import Result, read_only
from .._theory.probability import log_of_start

#: Up to this many nodes the pairs fit in a few megabytes, and asking the system would take longer than solving.
_TINY = 50
#: The largest error of a node's slope, as a share of the whole.
_NODE_ERROR = 1e-6


@public
@dataclass(frozen=True, eq=False, repr=False)
class NodeSlopes(ByNode):
    """Each node's contribution to the slope of the fixation probability at r = 1.

    Attributes
    ----------
    value : ndarray
        What an advantage on each node alone adds to the slope.
    {node_labels}

    Examples
    --------
    >>> import morangraph as mg
    >>> slopes = mg.weak_selection(mg.graphs.star(4)).by_node
    >>> print(slopes.value.round(3))
    [0.225 0.075 0.075 0.075]
    """

    value: NDArray[np.float64]


@public
@dataclass(frozen=True, eq=False, repr=False)
class WeakSelection(Result):
    """The result of `weak_selection`.

    Near r = 1 the fixation probability is ``neutral + slope * (r - 1)``.

    Attributes
    ----------
    neutral, slope : float
        The fixation probability at r = 1, and its derivative in r there.
    amplification : float
        The slope divided by that of the complete graph with as many nodes and mutants, under the same rule. It is NaN
        where the complete graph's slope is 0.
    error : float
        A bound on the relative error of each value.
    slope_by_node : ndarray or None
        What an advantage on one node alone adds to the slope, in the order of ``g.nodes``. The entries add up to
        `slope`, and the error of each is at most a millionth of `slope`. The array is None if that accuracy cannot be
        shown, as from some starts on a graph with very light edges.
    graph : GraphSummary
        The size and origin of the graph.
    start, rule
        The arguments of the call.
    {version}

    Examples
    --------
    >>> import morangraph as mg
    >>> weak = mg.weak_selection(mg.graphs.complete(10))
    >>> print(f"{weak.neutral:.3f} {weak.slope:.3f}")
    0.100 0.450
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
    """Find how long ago, on average, the individuals on each pair of nodes had a common ancestor.

    The times are for neutral drift, and each is found to a relative error of 1e-8.

    Parameters
    ----------
    {g}
    {single_rule}
    {solver_seconds}
    {threads}
    {progress}

    Returns
    -------
    ndarray
        A symmetric N × N array of times in generations, in the order of ``g.nodes``, with 0 on the diagonal.

    Raises
    ------
    {never_ends}
    TooLargeError
        If the pairs of nodes do not fit in memory, or are not solved within `max_seconds`.
    ConvergenceError
        If the solver cannot reach that accuracy.
    ValueError
        If the rule is a mixture.

    See Also
    --------
    weak_selection : The slope of the fixation probability, which is computed from these times.
    cooperation : The critical ratio of benefit to cost.

    Examples
    --------
    On a cycle, neighbours have a more recent common ancestor than opposite nodes.

    >>> import morangraph as mg
    >>> print(mg.coalescence_times(mg.graphs.cycle(4))[0].round(3))
    [0.  1.5 2.  1.5]
    """
    question = ask(g, 1, "uniform", check_one_rule(rule, "coalescence times"))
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
    """Find the fixation probability at r = 1, and its slope in r there.

    The slope comes from the coalescence times, and nothing is sampled.

    Parameters
    ----------
    {g}
    {start}
    {single_rule}
    {solver_seconds}
    {threads}
    {progress}

    Returns
    -------
    WeakSelection
        The probability, its slope, and each node's contribution to the slope.

    Raises
    ------
    {never_ends}
    TooLargeError
        If the pairs of nodes do not fit in memory, or are not solved within `max_seconds`.
    ConvergenceError
        If the coalescence times cannot be solved accurately.
    ValueError
        If the rule is a mixture.

    See Also
    --------
    fixation_probability : The probability at any r.
    compare : Whether the graph amplifies selection at other values of r.
    coalescence_times : The times from which the slope is computed.

    Examples
    --------
    A star amplifies weak selection: its slope is steeper than that of the complete graph.

    >>> import morangraph as mg
    >>> print(f"{mg.weak_selection(mg.graphs.star(10)).amplification:.3f}")
    1.624
    """
    question = ask(g, 1, start, check_one_rule(rule, "weak selection"))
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
                    + " ran out before the equations were solved, and there is no partial answer; raise it, or use "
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
