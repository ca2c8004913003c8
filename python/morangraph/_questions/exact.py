"""Exact answers, from the linear equations of the process."""

import sys
from collections.abc import Hashable
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from .._graph import GraphLike, ask
from .._model.fitness import FitnessLike
from .._model.rules import Rule
from .._model.start import Start
from .._model.summary import GraphSummary
from .._solving.exact import solve
from .._support.arguments import check_choice, check_threads
from .._support.errors import warn
from .._support.progress import Progress, reporter
from .._support.public import public
from .._support.results import QUANTITIES, ByNode, Result, read_only

METHODS = ("auto", "elimination", "iterative", "symmetric")


@public
@dataclass(frozen=True, eq=False, repr=False)
class NodeValues(ByNode):
    """The four quantities for one mutant on each node, as arrays in the order of `g.nodes`.

    Read one as `by_node.fixation_time` or as `by_node["fixation_time"]`. `nodes` has the labels,
    `to_pandas()` makes a table, and `top(k)` names the nodes from which fixation is likeliest.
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
