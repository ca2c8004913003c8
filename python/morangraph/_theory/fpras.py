"""The size of the paper's approximation scheme."""

import math
from dataclasses import dataclass
from typing import Any

from .._asking import as_population
from .._graph import GraphLike
from .._model.summary import GraphSummary
from .._support.advice import advice
from .._support.arguments import check_fitness, check_fraction
from .._support.errors import ConvergenceError, GraphError
from .._support.progress import Progress
from .._support.public import public
from .._support.results import Result
from .case import Case, require_theorems
from .statement import ABSORPTION_TIME, best, ceil_exp
from .times import flow_bounds, paper_bounds

#: Python refuses to print or parse an integer of much more than this many bits.
_PRINTABLE_BITS = 14_000


@public
@dataclass(frozen=True, eq=False, repr=False)
class FprasParameters(Result):
    """The number of runs and the step limit of the approximation scheme, as returned by `fpras_parameters`.

    With probability at least 1 − `delta`, every run ends within `max_steps` steps, and the fraction of runs that fix is
    within a factor 1 ± `epsilon` of the fixation probability.

    Attributes
    ----------
    graph : GraphSummary
        The size and origin of the graph.
    r, epsilon, delta : float
        The arguments of the call.
    runs : int
        The number of independent runs.
    max_steps : int
        The limit on the number of steps in each run.
    sampling_delta : float
        The half of `delta` that is allowed for a sampling error larger than `epsilon`.
    cutoff_delta : float
        The half of `delta` that is allowed for any run reaching `max_steps`.
    time_bound : str
        The name of the `Bound` on the absorption time from which `max_steps` was derived.
    {version}

    See Also
    --------
    fpras_parameters : Returns this result.

    Notes
    -----
    `runs` and `max_steps` are Python integers, and can be far larger than 2⁶⁴. In `to_dict`, a number of more than
    about 4,200 digits becomes a string in scientific notation.

    Examples
    --------
    >>> import morangraph as mg
    >>> scheme = mg.fpras_parameters(mg.graphs.fan(5), 1.1, epsilon=0.1, delta=0.05)
    >>> scheme.sampling_delta, scheme.cutoff_delta
    (0.025, 0.025)
    >>> scheme.time_bound
    'drift'
    """

    graph: GraphSummary
    r: float
    epsilon: float
    delta: float
    runs: int
    max_steps: int
    sampling_delta: float
    cutoff_delta: float
    time_bound: str

    def _counts(self, least_bits: int) -> dict[str, str]:
        """Scientific notation for the counts with more bits than this."""
        from decimal import Decimal

        counts = {"runs": self.runs, "max_steps": self.max_steps}
        return {name: f"{Decimal(count):.9e}" for name, count in counts.items() if count.bit_length() > least_bits}

    def _rows(self) -> list[tuple[str, str]]:
        shown = self._counts(64)
        return [(name, shown.get(name) or repr(value)) for name, value in vars(self).items() if name != "version"]

    def _content(self) -> dict[str, Any]:
        return super()._content() | self._counts(_PRINTABLE_BITS)


@public
def fpras_parameters(
    g: GraphLike, r: float, *, epsilon: float, delta: float, rule: str = "Bd", progress: Progress = None
) -> FprasParameters:
    """Compute the number of runs and the step limit that guarantee a given accuracy.

    These are the parameters of the fully polynomial randomised approximation scheme (FPRAS) of Brewster, Nowak and
    Tkadlec for the fixation probability. They hold for every start, under Birth-death updating with r ≥ 1 on a strongly
    connected graph. The step limit comes from the best bound on the absorption time at this r. Nothing is simulated.

    Parameters
    ----------
    {g}
    r : float
        The fitness of a mutant, where a resident has fitness 1. It must be at least 1.
    epsilon : float
        The relative error that is allowed, strictly between 0 and 1.
    delta : float
        The probability of failure that is allowed, strictly between 0 and 1.
    rule : str, default "Bd"
        The update rule. Only ``"Bd"`` (Birth-death) is accepted, because the theorems are proved for that rule alone.
    {progress}

    Returns
    -------
    FprasParameters
        The number of runs, the step limit, and the bound that the limit rests on.

    Raises
    ------
    ValueError
        If `r` is below 1, `epsilon` or `delta` is out of range, or the rule is not Birth-death.
    GraphError
        If the graph is not strongly connected.
    ConvergenceError
        If the neutral fixation probabilities, which the scheme needs, cannot be computed.

    See Also
    --------
    estimate : Gives the same guarantee from far fewer runs.
    bounds : The bounds on the absorption time.
    pmin : The smallest neutral fixation probability, which sets the number of runs.

    Examples
    --------
    >>> import morangraph as mg
    >>> scheme = mg.fpras_parameters(mg.graphs.fan(5), 1.1, epsilon=0.1, delta=0.05)
    >>> print(f"{scheme.runs:,} runs of at most {scheme.max_steps:.2e} steps")
    842,226 runs of at most 1.26e+11 steps
    """
    graph = as_population(g)
    fitness = check_fitness(r)
    epsilon = check_fraction("epsilon", epsilon)
    delta = check_fraction("delta", delta)
    require_theorems("fpras_parameters", rule)
    instead = advice('use `estimate()` with `method="sequential"` instead')
    if fitness < 1:
        raise ValueError(f"the approximation scheme needs r of at least 1, not {fitness!r}; " + instead)
    case = Case(graph, fitness, progress)
    if case.unless_connected:
        raise GraphError(
            "the approximation scheme needs a mutant to be able to fix from every node, "
            f"but {case.unless_connected}; " + instead
        )
    if case.unless_solved:
        raise ConvergenceError(
            "the approximation scheme needs the neutral fixation probabilities, but " + case.unless_solved
        )
    found = [*paper_bounds(case), *flow_bounds(case)]
    _, log_time = best(found, ABSORPTION_TIME)
    log_half = math.log(delta) - math.log(2)
    # Hoeffding's inequality needs only a quarter of these runs, which more than covers the error in pmin.
    runs = ceil_exp(math.log(2 * (math.log(2) - log_half)) - 2 * (math.log(epsilon) + case.neutral.logs.min()))
    return FprasParameters(
        graph=graph.summary,
        r=fitness,
        epsilon=epsilon,
        delta=delta,
        runs=runs,
        max_steps=ceil_exp(log_time + math.log(runs) - log_half),
        sampling_delta=delta / 2,
        cutoff_delta=delta / 2,
        time_bound=next(b.name for b in found if (b.quantity, b.log_value) == (ABSORPTION_TIME, log_time)),
    )
