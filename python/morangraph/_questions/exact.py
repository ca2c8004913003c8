"""Exact answers, from the linear equations of the process."""

import sys
from collections.abc import Hashable
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from .._asking import ask
from .._graph import GraphLike
from .._model.fitness import FitnessLike
from .._model.rules import Rule
from .._model.start import Start
from .._model.summary import GraphSummary
from .._solving.exact import solve
from .._support.arguments import check_choice, check_threads
from .._support.by_node import ByNode
from .._support.progress import Progress, reporter
from .._support.public import public
from .._support.results import QUANTITIES, Result, read_only
from .._support.warning import warn

METHODS = ("auto", "elimination", "iterative", "symmetric")


@public
@dataclass(frozen=True, eq=False, repr=False)
class NodeValues(ByNode):
    """The exact values for one mutant on each node.

    Read an array as ``by_node.fixation_time`` or as ``by_node["fixation_time"]``.

    Attributes
    ----------
    fixation_probability, absorption_time, fixation_time, extinction_time : ndarray
        The quantities of `ExactResult`, with an entry for each node.
    {node_labels}

    Examples
    --------
    >>> import morangraph as mg
    >>> by_node = mg.exact(mg.graphs.star(4), 2).by_node
    >>> print(by_node.fixation_probability.round(3))
    [0.31  0.664 0.664 0.664]
    """

    fixation_probability: NDArray[np.float64]
    absorption_time: NDArray[np.float64]
    fixation_time: NDArray[np.float64]
    extinction_time: NDArray[np.float64]


@public
@dataclass(frozen=True, eq=False, repr=False)
class ExactResult(Result):
    """The result of `exact`.

    Attributes
    ----------
    fixation_probability : float
        The chance that mutants take over.
    absorption_time : float
        The mean time until either type has taken over.
    fixation_time, extinction_time : float
        The mean time given that mutants take over, and given that they die out. Each is NaN if its outcome is
        impossible.
    worst_fixation_time, worst_absorption_time : float
        The longest mean times from any set of mutants.
    error : float
        A bound on the relative error of every value.
    log_fixation_probability : float
        The natural logarithm of the probability, which stays accurate below 1e-308.
    by_node : NodeValues
        The fixation probability and the three mean times, for one mutant on each node.
    method : str
        The solver that was used: ``"elimination"``, ``"iterative"`` or ``"symmetric"``.
    clock : str
        The unit of the times: ``"steps"``, ``"changes"``, or ``"continuous"`` for generations.
    {inputs}
    {version}

    Examples
    --------
    >>> import morangraph as mg
    >>> solved = mg.exact(mg.graphs.fan(5), 1.1)
    >>> print(f"{solved.fixation_time:.2f} {solved.worst_fixation_time:.2f}")
    281.48 282.94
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
    """Solve for the fixation probability and the mean times.

    The linear equations have one unknown for each set of mutants, so they can be solved for up to about 28 nodes, and
    for larger graphs with much symmetry. `fixation_probability` and `fixation_time` work on a graph of any size.

    Parameters
    ----------
    {g}
    {r}
    {start}
    method : {"auto", "elimination", "iterative", "symmetric"}, default "auto"
        By default the fastest solver is chosen. ``"elimination"`` suits up to about 14 nodes, and ``"iterative"`` up to
        about 28. ``"symmetric"`` suits any size, if interchangeable nodes and branches leave few enough states.
    {rule}
    {clock}
    {threads}
    {progress}

    Returns
    -------
    ExactResult
        The fixation probability and the absorption, fixation and extinction times, from the start and from each node.

    Raises
    ------
    {never_ends}
    TooLargeError
        If the equations do not fit in memory.
    ConvergenceError
        If the relative error cannot be shown to be below 1e-8.

    Warns
    -----
    MoranWarning
        If a fixation probability is below 1e-308. The times and ``log_fixation_probability`` are still accurate.

    See Also
    --------
    fixation_probability : The probability, solved where that is quick and otherwise sampled.
    fixation_time : The fixation time, solved or sampled likewise.
    sweep : Results for several values of r, or for several graphs.

    Examples
    --------
    On the complete graph the probability is given by Moran's formula, (1 − 1/r)/(1 − 1/rᴺ).

    >>> import morangraph as mg
    >>> solved = mg.exact(mg.graphs.complete(10), 2)
    >>> print(f"{solved.fixation_probability:.6f} {(1 - 1 / 2) / (1 - 1 / 2**10):.6f}")
    0.500489 0.500489
    """
    question = ask(g, r, start, rule, clock)
    method = check_choice("method", method, METHODS)
    threads = check_threads(threads)
    with reporter(progress, "solving") as report:
        fields = solve(question, method, threads, report)
    nodes = fields["by_node"] = NodeValues(*map(read_only, fields["by_node"]), nodes=question.graph.nodes)
    fields.update(zip(QUANTITIES, fields.pop("start"), strict=True))
    if np.any((nodes.fixation_probability < sys.float_info.min) & ~np.isnan(nodes.fixation_time)):
        warn(
            "a fixation probability is below 1e-308, so it is shown as 0 or with few digits; the times are right, "
            "and so is log_fixation_probability"
        )
    return ExactResult(**fields, **question.inputs(), clock=question.clock)
