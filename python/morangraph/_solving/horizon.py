"""Survival, spread and occupancy, by following the merged chain of a question through time."""

import math
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from .. import _core
from .._model.horizon import Horizon
from .._model.question import Question
from .._support.advice import advice
from .._support.errors import ConvergenceError, TooLargeError
from .._support.floats import Floats
from .._support.memory import require_memory
from .._support.progress import Report
from . import costs
from .exact import resources_for
from .transient import LEAST_PROBABILITY, POISSON_DEVIATIONS, POISSON_SPARE, after, squared, step_matrix

#: A bound on the relative error. It comes of rounding alone.
ERROR = 1e-9
#: The mean counts of one piece of time. With many more, the chance of none would underflow.
_PIECE = 500
#: The products for each count, since a piece goes on until the chance of more counts is negligible.
_PRODUCTS = 1 + POISSON_DEVIATIONS / math.sqrt(_PIECE)


class Solved(NamedTuple):
    #: An entry for each time, or for occupancy a row.
    values: Floats
    #: For each starting node at the last time. For occupancy, the chances of at least 1 to N mutants at each time.
    details: Floats


class HorizonChain:
    def __init__(self, question: Question, horizon: Horizon) -> None:
        self._question = question
        self._horizon = horizon
        size = _core.exact_listing_size(question.process, horizon.shares.tolist())
        counts = question.process.fastest_pace() * float(horizon.generations[-1])
        n_times = len(horizon.generations)
        product = costs.FOLLOWED_STEP + size["moves"]
        building = costs.LISTED_MOVE * size["moves"]
        self._stepping_work = building + (_PRODUCTS * counts + POISSON_SPARE * n_times) * product
        self._squaring_work = math.inf
        if size["states"] <= costs.SQUARED_STATES:
            square = costs.FOLLOWED_STEP * n_times + costs.SQUARED_STATE * size["states"] ** 3
            first = POISSON_SPARE * (size["moves"] * size["states"] + n_times * product)
            self._squaring_work = building + first + math.log2(counts + 2) * square

    @property
    def work(self) -> float:
        """It is infinite if the chain is beyond reach."""
        work: float = min(self._stepping_work, self._squaring_work)
        return work if work <= costs.MOST_FOLLOWING else math.inf

    def solve(self, report: Report) -> Solved:
        if self.work == math.inf:
            raise TooLargeError(
                "this graph has too many states to follow exactly for so long; " + advice('use `method="auto"`')
            )
        horizon = self._horizon
        listing = _core.exact_listing(
            self._question.process, resources_for(self._question, None)[1], horizon.shares.tolist()
        )
        step = step_matrix(listing["chances"], listing["targets"], listing["offsets"])
        counts = horizon.generations / listing["unit"]
        orbits = listing["orbit_of_node"]
        # For each state and each orbit, the share of its nodes that are mutants.
        mutant_shares = listing["mutants_in_orbits"].reshape(step.shape[0], -1) / np.bincount(orbits)
        if horizon.observed == "occupancy":
            return _occupancy(self._at_each_time(step, listing["start"], counts, False, report), mutant_shares, orbits)
        if horizon.observed == "spread":
            scores = mutant_shares @ np.bincount(orbits, horizon.shares)
        else:
            scores = mutant_shares.any(axis=1).astype(np.float64)
        values = []
        for from_each_state in self._at_each_time(step, scores, counts, True, report):
            values.append(listing["start"] @ from_each_state)
        return Solved(np.array(values), from_each_state[listing["first_states"]])

    def _at_each_time(
        self, step: Any, vector: Floats, counts: Floats, backward: bool, report: Report
    ) -> Iterator[Floats]:
        """The distribution that begins as `vector`; or `backward`, the mean of that score from each state."""
        follow = _stepped if self._stepping_work <= self._squaring_work else _squared
        return follow(step, vector, counts, backward, report)


def _stepped(step: Any, vector: Floats, counts: Floats, backward: bool, report: Report) -> Iterator[Floats]:
    step = step.T if backward else step
    done = 0.0
    for gap in np.diff(counts, prepend=0):
        pieces = math.ceil(gap / _PIECE)
        for _ in range(pieces):
            report(int(done), int(counts[-1]) + 1)
            vector = after(step, vector, gap / pieces)
            done += gap / pieces
        yield vector


def _squared(step: Any, vector: Floats, counts: Floats, backward: bool, report: Report) -> Iterator[Floats]:
    """The matrix for each power of two is applied at the times that have that binary digit."""
    size = len(vector)
    require_memory(8 * size * (4 * size + len(counts)), "squaring this chain")
    wholes = [int(count) for count in counts]
    vectors = [after(step.T if backward else step, vector, count % 1) for count in counts]
    power = after(step, np.eye(size), 1.0)
    digits = wholes[-1].bit_length()
    for digit in range(digits):
        report(digit, digits)
        with np.errstate(under="ignore"):
            for time, whole in enumerate(wholes):
                if whole >> digit & 1:
                    vectors[time] = vectors[time] @ power if backward else power @ vectors[time]
        power = squared(power, counts[-1])
    return iter(vectors)


def _occupancy(distributions: Iterator[Floats], mutant_shares: Floats, orbits: Any) -> Solved:
    n_mutants = np.rint(mutant_shares @ np.bincount(orbits)).astype(np.int64)
    occupied = []
    at_least = []
    for distribution in distributions:
        tails = np.cumsum(np.bincount(n_mutants, distribution)[:0:-1])[::-1]
        if tails[0] < LEAST_PROBABILITY:
            raise ConvergenceError(
                f"the chance that a mutant is left is below {LEAST_PROBABILITY:g} by then, which is too small to "
                "condition on; " + advice("ask for fewer `generations`")
            )
        occupied.append((distribution @ mutant_shares)[orbits] / tails[0])
        at_least.append(tails / tails[0])
    return Solved(np.array(occupied), np.array(at_least))
