"""Fixation probabilities under neutral drift."""

import math
import sys

import numpy as np
from numpy.typing import NDArray

from .._graph import GraphLike, as_population
from .._solving.neutral import log_neutral
from .._support.advice import advice
from .._support.errors import warn
from .._support.progress import Progress
from .._support.public import public

_LOG_SMALLEST = math.log(sys.float_info.min)


@public
def neutral_probabilities(
    g: GraphLike, *, log: bool = False, method: str = "auto", rule: str = "Bd", progress: Progress = None
) -> NDArray[np.float64]:
    """The fixation probability at r = 1 of a single mutant at each node, in the order of `g.nodes`.

    The values add up to 1, and a set of mutants fixes with the sum of its nodes' values. Each is meant to be right to
    a relative 1e-9, however small it is; where the solver cannot vouch for that it raises `ConvergenceError`. A node
    outside the root of a rooted graph gets 0.

    `log=True` gives natural logarithms, which do not underflow. `method` is "auto", "gauss-seidel" or "elimination",
    and `rule` is any but a mixture. `progress` is True for a bar, or a function of (done, total).
    """
    logs = log_neutral(as_population(g), rule, progress, method)
    return logs.copy() if log else _probabilities(logs)


@public
def pmin(
    g: GraphLike, *, log: bool = False, method: str = "auto", rule: str = "Bd", progress: Progress = None
) -> float:
    """The least of `neutral_probabilities`, with the same arguments. It is 0 unless `g` is strongly connected."""
    least = log_neutral(as_population(g), rule, progress, method).min(keepdims=True)
    return float((least if log else _probabilities(least))[0])


def _probabilities(logs: NDArray[np.float64]) -> NDArray[np.float64]:
    least = logs.min(where=np.isfinite(logs), initial=0.0)
    if least < _LOG_SMALLEST:
        warn(
            f"the smallest neutral probability is about 1e{least / math.log(10):.0f}, and double precision rounds "
            "values below 1e-308 coarsely or to 0; " + advice("pass `log=True` for natural logarithms")
        )
    with np.errstate(under="ignore"):
        return np.exp(logs)
