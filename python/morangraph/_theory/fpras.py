"""The size of the paper's approximation scheme."""

import math
from dataclasses import dataclass
from typing import Any

from .._graph import GraphLike, as_population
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
    """How many runs, of how many steps, give the fixation probability within 1 ± epsilon with probability 1 − delta.

    Attributes:
        runs, max_steps: Whole numbers of any size. In `to_dict` one of over 4,200 digits is text such as "1.5e+9000".
        sampling_delta: The part of delta allowed for the share of fixed runs being too far off.
        cutoff_delta: The part of delta allowed for some run reaching `max_steps`.
        time_bound: The name of the bound on the absorption time that `max_steps` rests on.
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
    """The number of runs and the step limit of the approximation scheme of Brewster, Nowak and Tkadlec.

    They hold for every start, under Birth-death with r ≥ 1 on a strongly connected graph. The step limit uses the best
    bound on the absorption time at this r. `estimate` gives the same guarantee from far fewer runs.
    """
    graph = as_population(g)
    fitness = check_fitness(r)
    epsilon = check_fraction("epsilon", epsilon)
    delta = check_fraction("delta", delta)
    require_theorems("fpras_parameters", rule)
    instead = advice('`estimate()` with `method="sequential"` has no such condition')
    if fitness < 1:
        raise ValueError(f"the paper's scheme needs r of at least 1, not {fitness!r}; " + instead)
    case = Case(graph, fitness, progress)
    if case.unless_connected:
        raise GraphError(f"the paper's scheme needs pmin > 0, but {case.unless_connected}; " + instead)
    if case.unless_solved:
        raise ConvergenceError("the paper's scheme needs pmin, but " + case.unless_solved)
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
