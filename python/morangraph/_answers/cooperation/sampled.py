"""Rounds of random walks, for a graph whose pairs do not fit in memory."""

import math
from functools import partial

import numpy as np

from ... import _core
from ..._model.question import Question
from ..._support.advice import arguments
from ..._support.errors import warn
from ..._support.floats import Floats
from ..findings.remeeting import Remeetings
from ..methods import tuning
from ..methods.effort import Effort, Stream
from ..methods.limits import OutOfTime
from ..methods.method import NO_LIMIT
from ..methods.runner import Engine
from ..methods.shortfall import remedy
from .relaxation import relaxation_time
from .result import Balance


def sampled_balance(question: Question, effort: Effort) -> tuple[Balance, bool]:
    """Also whether the critical ratio is within the tolerance."""
    walks, tolerance = Remeetings(question.graph), effort.goal.tolerance

    def balance(means: Floats, least: float, most: float) -> Balance:
        return Balance(*walks.benefit_and_cost(means), least, most)

    # On a regular graph the proven range is the answer.
    proven = balance(*walks.proven())
    found = proven
    watch = effort.watcher(0)
    try:
        if _growth(found, tolerance) > 1:
            walks.cut_off(
                relaxation_time(question.graph, effort.seed(Stream.RELAXATION), lambda: watch(0, 1)), tolerance
            )
        engine = Engine(question, partial(_core.Walkers, starts=walks.starts))
        count = tuning.FIRST_WALK_BLOCKS
        first = 0
        block = tuning.BLOCK_WALKS * tuning.WALK_STEP * min(walks.limit, walks.mean_steps)
        # The sample's own width decides. Cut to the proven range, an interval is narrowest when it is most wrong.
        while _growth(found, tolerance) > 1:
            quota = (tuning.BLOCK_WALKS, int(min(walks.limit, NO_LIMIT)))
            with effort.round():
                made = effort.blocks(
                    engine, effort.seed(Stream.WALKS), range(first, first + count), quota, count * block
                )
                effort.budget.spent += count * block
            walks.add(*map(np.concatenate, zip(*made, strict=True)))
            found, first = balance(*walks.found()), first + count
            rest = first * (_growth(found, tolerance) - 1)
            effort.budget.ahead, effort.budget.sure = rest * block, found.least > 0 or found.most < 0
            count = math.ceil(min(rest + tuning.MARGIN * first, 2 * tuning.GROWTH * first, tuning.MOST_BLOCKS))
    except OutOfTime:
        state = "the interval is wider than was asked for" if walks.count else "no round of walks was finished"
        warn(arguments(max_seconds=effort.goal.max_seconds) + f" ended the work: {state}. " + remedy(effort))
        if not walks.count:
            return proven._replace(benefit=math.nan, cost=math.nan), False
        return found.within(proven), False
    found = found.within(proven)
    if found.least <= 0 <= found.most:
        warn("the benefit is so near 0 that sampling cannot tell its sign, so no critical ratio is given")
    return found, not found.least <= 0 <= found.most


def _growth(found: Balance, tolerance: float) -> float:
    """The factor on the sample at which the work ends.

    It also ends once the ratio is known to be beyond ±1/tolerance², since a benefit of 0 has no digits to find.
    """
    reach = (found.most - found.least) / 2
    if reach == math.inf:
        return math.inf
    if found.least <= 0 <= found.most:
        return (2 * reach / tolerance**2) ** 2
    value = min(max(found.benefit / found.cost, found.least), found.most)
    return (reach * abs(value) / (found.least * found.most) / tolerance) ** 2
