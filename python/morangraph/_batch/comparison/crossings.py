"""The r at which a graph's exact fixation probability crosses the well-mixed one."""

import math
import sys
from collections.abc import Callable, Mapping
from itertools import pairwise

from ..._model.question import Question
from ..._questions.pairs import WeakSelection
from ..._solving.well_mixed import WellMixed
from ..._support.advice import advice, message_of
from ..._support.clock import OutOfTime
from ..._support.errors import ConvergenceError, TooLargeError
from ..._support.warning import warn

#: Closer to 1 than this, the difference of two probabilities has too few digits, and the slope stands in.
_NEAR = 1e-4
#: A crossing is located to this relative error, which is about that of the exact probabilities.
_PRECISION = 1e-9


def crossings(
    question: Question, known: Mapping[float, float], weak: WeakSelection | None, log_ratio: Callable[[float], float]
) -> tuple[float, ...]:
    """`log_ratio(r)` is ln(probability/well-mixed), and `known` holds it wherever it is exact and clearly not 0.

    Where the two agree at r = 1, as under a uniform start, that root is divided out, and the slope fills the gap.
    """
    from scipy.optimize import brentq

    n = question.graph.n_nodes
    mutants = question.start.n_mutants
    touches = question.start.indices == "uniform" or (
        weak is not None and abs(weak.neutral * n / mutants - 1) <= weak.error
    )
    values = {
        r: log / (r - 1) if touches else log for r, log in known.items() if r < math.inf and not (touches and r == 1)
    }
    if weak and values and not touches and weak.neutral:
        values[1.0] = math.log(weak.neutral * n / mutants)
    elif weak and values and touches:
        excess = weak.slope - WellMixed.beside(question).slope()
        if abs(excess) > 2 * weak.error * weak.slope:
            values[1.0] = excess / weak.neutral

    def height(r: float) -> float:
        if r not in values:
            if not touches:
                values[r] = log_ratio(r)
            elif abs(r - 1) < _NEAR / 2:
                side = 1 + math.copysign(_NEAR, r - 1)
                other = 1.0 if 1.0 in values else 2 - side
                values[r] = height(other) + (height(side) - height(other)) * (r - other) / (side - other)
            else:
                values[r] = log_ratio(r) / (r - 1)
        return values[r]

    def located(low: float, high: float) -> float:
        try:
            return float(brentq(height, low, high, xtol=sys.float_info.min, rtol=_PRECISION))
        except (ConvergenceError, TooLargeError, OutOfTime) as error:
            warn(
                f"the fixation probability crosses the well-mixed one between r = {low:g} and {high:g}, but the "
                "crossing could not be located: "
                + (message_of(error) or advice("the search reached the limit of `max_seconds`"))
            )
            return math.nan

    changes = [(low, high) for low, high in pairwise(sorted(values)) if (values[low] > 0) != (values[high] > 0)]
    return tuple(located(low, high) for low, high in changes)
