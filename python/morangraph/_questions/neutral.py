"""Fixation probabilities under neutral drift."""

import math
import sys

import numpy as np
from numpy.typing import NDArray

from .._asking import as_population
from .._graph import GraphLike
from .._solving.neutral import log_neutral
from .._support.advice import advice
from .._support.progress import Progress
from .._support.public import public
from .._support.warning import warn

_LOG_SMALLEST = math.log(sys.float_info.min)


@public
def neutral_probabilities(
    g: GraphLike, *, log: bool = False, method: str = "auto", rule: str = "Bd", progress: Progress = None
) -> NDArray[np.float64]:
    """Find the fixation probability of a neutral mutant (r = 1) on each node.

    These probabilities are also called reproductive values. They add up to 1, and the fixation probability of a set of
    neutral mutants is the sum over its nodes. Each value is found to a relative error of 1e-9, however small it is.

    Parameters
    ----------
    {g}
    {neutral_options}
    {single_rule}
    {progress}

    Returns
    -------
    ndarray
        A probability for each node, in the order of ``g.nodes``. It is 0 for a node that cannot reach every other.

    Raises
    ------
    {never_ends}
    ConvergenceError
        If the solver cannot reach that accuracy.
    ValueError
        If the rule is a mixture.

    Warns
    -----
    MoranWarning
        If a probability is below 1e-308, where a float loses digits or becomes 0. Use ``log=True`` in that case.

    See Also
    --------
    pmin : The smallest of these probabilities.
    fixation_probability : The probability at any r, and from any start.
    weak_selection : How the probability changes as r moves away from 1.

    Examples
    --------
    On a star, a neutral mutant does better on a leaf than on the centre, which is node 0.

    >>> import morangraph as mg
    >>> print(mg.neutral_probabilities(mg.graphs.star(4)).round(3))
    [0.1 0.3 0.3 0.3]
    """
    logs = log_neutral(as_population(g), rule, progress, method)
    return logs.copy() if log else _probabilities(logs)


@public
def pmin(
    g: GraphLike, *, log: bool = False, method: str = "auto", rule: str = "Bd", progress: Progress = None
) -> float:
    """Find the smallest fixation probability of a neutral mutant on any node.

    The proven bounds on the fixation time grow as this number falls.

    Parameters
    ----------
    {g}
    {neutral_options}
    {single_rule}
    {progress}

    Returns
    -------
    float
        The least of `neutral_probabilities`. It is 0 unless the graph is strongly connected.

    Raises
    ------
    {never_ends}
    ConvergenceError
        If the solver cannot reach a relative error of 1e-9.
    ValueError
        If the rule is a mixture.

    Warns
    -----
    MoranWarning
        If the probability is below 1e-308, where a float loses digits or becomes 0. Use ``log=True`` in that case.

    See Also
    --------
    neutral_probabilities : The probability for every node.
    bounds : The proven bounds that use this number.

    Examples
    --------
    >>> import morangraph as mg
    >>> print(f"{mg.pmin(mg.graphs.four_column(10)):.2e}")
    1.88e-05
    """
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
