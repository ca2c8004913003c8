"""The best of the known bounds."""

import math
from collections.abc import Hashable
from dataclasses import dataclass, field

from .._graph import GraphLike, as_population
from .._model.start import Start, check_start
from .._model.summary import GraphSummary
from .._support.advice import argument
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
    """The tightest bounds that apply, and every bound that was considered.

    Attributes:
        fixation_probability: A (low, high) pair for the given start.
        absorption_time, fixation_time: Upper bounds on the expected number of steps, from every start. One is inf if
            no theorem applies or if it is too large for a float.
        log_fixation_probability, log_absorption_time, log_fixation_time: Their natural logarithms, which do not
            overflow or underflow. That of a time is inf only if no theorem applies.
        all: Each `Bound`, with its source and its value or the reason why it does not apply.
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
        """A number of steps within which a run ends with probability at least 1 − p, by Markov's inequality."""
        log_p = math.log(check_fraction("p", p))
        if self.log_absorption_time == math.inf:
            reason = next(bound.reason for bound in self.all if bound.name == "drift")
            raise GraphError(f"no bound on the absorption time applies, because {reason}; use simulate")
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
    """Proven bounds on the fixation probability and the expected times under Birth-death, without simulating.

    The time bounds hold from every start; `start` matters only to the probability. A theorem whose conditions fail is
    listed in `.all` with the reason, and is not used.

    `forward_bias` is your claim that every set of mutants is at least this many times as likely to grow as to shrink.
    It is checked on all sets for up to 14 nodes. On larger graphs it is checked only for one mutant and for one
    resident, and the bounds that follow from it are as true as the claim.

    `progress` follows the solution of the neutral probabilities, which is the only costly part.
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
