"""The best of the known bounds."""

import math
from collections.abc import Hashable
from dataclasses import dataclass, field

from .._asking import as_population
from .._graph import GraphLike
from .._model.start import Start, check_start
from .._model.summary import GraphSummary
from .._support.advice import advice, argument
from .._support.arguments import check_fitness, check_fraction, check_real
from .._support.errors import GraphError
from .._support.progress import Progress
from .._support.public import public
from .._support.results import Result
from .case import Case, require_theorems
from .probability import probability_bounds
from .statement import ABSORPTION_TIME, FIXATION_TIME, PROBABILITY, Bound, best, ceil_exp
from .times import flow_bounds, paper_bounds


@public
@dataclass(frozen=True, eq=False, repr=False)
class Bounds(Result):
    """Proven bounds on the fixation probability and the expected times, as returned by `bounds`.

    Each value is the tightest of the bounds that apply. Upper bounds are rounded up, and lower bounds are rounded down.

    Attributes
    ----------
    graph : GraphSummary
        The size and origin of the graph.
    r, start, forward_bias
        The arguments of the call.
    fixation_probability : tuple of float
        A lower and an upper bound on the fixation probability from the given start.
    absorption_time, fixation_time : float
        Upper bounds on the expected number of steps until a run ends, and on that number given fixation. They hold for
        every start. A bound is ``inf`` if no theorem applies, or if it is too large for a float.
    log_fixation_probability : tuple of float
        The natural logarithms of the bounds on the probability, which do not underflow.
    log_absorption_time, log_fixation_time : float
        The natural logarithms of the bounds on the times. They are ``inf`` only if no theorem applies.
    all : tuple of Bound
        Every bound that was considered, with its source, and its value or the reason why it does not apply.
    {version}

    See Also
    --------
    bounds : Returns this result.
    Bound : The bound from one theorem.

    Examples
    --------
    >>> import morangraph as mg
    >>> result = mg.bounds(mg.graphs.fan(5), 1.1)
    >>> low, high = result.fixation_probability
    >>> round(low, 3), high
    (0.116, 1.0)
    >>> round(result.absorption_time)
    3751
    """

    graph: GraphSummary
    r: float
    start: str | tuple[Hashable, ...]
    forward_bias: float | None
    fixation_probability: tuple[float, float]
    absorption_time: float
    fixation_time: float
    log_fixation_probability: tuple[float, float]
    log_absorption_time: float
    log_fixation_time: float
    all: tuple[Bound, ...] = field(repr=False)

    def tail_steps(self, p: float) -> int:
        """Compute a number of steps within which a run ends with probability at least 1 − p.

        By Markov's inequality, this is the bound on the absorption time divided by `p`, and rounded up.

        Parameters
        ----------
        p : float
            The probability that is allowed for a longer run, strictly between 0 and 1.

        Returns
        -------
        int
            The number of steps, which holds for every start.

        Raises
        ------
        GraphError
            If no bound on the absorption time applies, as on a graph that is not strongly connected.

        Examples
        --------
        >>> import morangraph as mg
        >>> steps = mg.bounds(mg.graphs.fan(5), 1.1).tail_steps(0.01)
        >>> round(steps, -3)
        375000
        """
        log_p = math.log(check_fraction("p", p))
        if self.log_absorption_time == math.inf:
            reason = next(bound.reason for bound in self.all if bound.name == "drift")
            raise GraphError(
                f"no bound on the absorption time applies, because {reason}; "
                + advice("to measure how long runs last, use `simulate()`")
            )
        return ceil_exp(self.log_absorption_time - log_p)


@public
def bounds(
    g: GraphLike,
    r: float,
    *,
    start: Start = "uniform",
    forward_bias: float | None = None,
    rule: str = "Bd",
    progress: Progress = None,
) -> Bounds:
    """Compute proven bounds on the fixation probability and the expected times, without simulating.

    The theorems concern Birth-death updating. Each theorem whose conditions are met gives a bound, and the tightest
    bounds are reported. The other theorems are listed in the attribute ``all`` of the result, each with the reason why
    it does not apply. The bounds on the times hold for every start, so `start` affects only the probability.

    Parameters
    ----------
    {g}
    r : float
        The fitness of a mutant, where a resident has fitness 1. It must be above 0, and may be ``math.inf``.
    {start}
    forward_bias : float, optional
        A number above 1, with which you assert that every set of mutants is at least this many times as likely to grow
        as to shrink. On a graph of up to 14 nodes the assertion is checked for every set. On a larger graph it is
        checked only for the sets with one mutant or one resident, so the bounds that follow from it are valid only if
        you are right.
    rule : str, default "Bd"
        The update rule. Only ``"Bd"`` (Birth-death) is accepted.
    {progress}

    Returns
    -------
    Bounds
        The tightest bounds, and a record of every theorem that was considered.

    Raises
    ------
    ValueError
        If the rule is not Birth-death, or an argument is out of range.
    GraphError
        If no node can reach all the others, so that a run need never end.

    See Also
    --------
    fixation_probability, fixation_time : Compute the values themselves, under any rule.
    classify : The classes of graphs that the theorems refer to.

    Notes
    -----
    Some theorems are those of Brewster, Nowak and Tkadlec, *Fixation times on directed graphs*. The bounds named
    ``"drift"``, ``"variance"``, ``"product"`` and ``"root"`` are this project's own, and have not been peer reviewed.

    The only costly step is solving for the neutral fixation probabilities, and `progress` reports on that step.

    Examples
    --------
    >>> import morangraph as mg
    >>> g = mg.graphs.fan(5)
    >>> round(mg.bounds(g, 1.1).fixation_time)
    3751

    A bound can lie far above the true value.

    >>> round(mg.exact(g, 1.1).worst_fixation_time)
    283
    """
    graph = as_population(g)
    fitness = check_fitness(r)
    require_theorems("bounds", rule)
    placement = check_start(graph, start)
    if forward_bias is not None and not (forward_bias := check_real("forward_bias", forward_bias)) > 1:
        raise ValueError(argument("forward_bias") + f" must be greater than 1, not {forward_bias!r}")
    case = Case(graph, fitness, progress)
    found = [*paper_bounds(case, forward_bias), *flow_bounds(case), *probability_bounds(case, placement)]
    low, log_low = best(found, PROBABILITY, "lower")
    high, log_high = best(found, PROBABILITY)
    absorption, log_absorption = best(found, ABSORPTION_TIME)
    fixation, log_fixation = best(found, FIXATION_TIME)
    return Bounds(
        graph=graph.summary,
        r=fitness,
        start=placement.labels,
        forward_bias=forward_bias,
        fixation_probability=(low, high),
        absorption_time=absorption,
        fixation_time=fixation,
        log_fixation_probability=(log_low, log_high),
        log_absorption_time=log_absorption,
        log_fixation_time=log_fixation,
        all=tuple(found),
    )
