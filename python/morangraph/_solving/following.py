"""The exact distribution of the fixation time, by following the chain: count by count, or by squaring its matrix."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any, NamedTuple

import numpy as np

from .. import _core
from .._model.question import Question
from .._support.advice import advice
from .._support.clock import Clock, OutOfTime
from .._support.errors import TooLargeError
from .._support.floats import Floats
from .._support.memory import require_memory
from . import costs
from .exact import resources_for
from .transient import (
    LEAST_PROBABILITY,
    POISSON_DEVIATIONS,
    POISSON_SPARE,
    after,
    poisson_chances,
    squared,
    step_matrix,
)

#: The chain is followed until all but this share of the fixations is over, or twice the error of their probability.
_REST = 1e-13
#: That takes about so many standard deviations beyond the mean.
_DEVIATIONS = 30
#: Rare runs can last far longer than that, but by Markov's inequality not 2 to this power times as long.
_SPARE_SQUARINGS = 50


class Moments(NamedTuple):
    """Those of the time, on the question's clock; and the fixation probability, with its relative error."""

    mean: float
    sd: float
    probability: float
    error: float


class TimeLeft:
    """The part of `max_seconds` that is left for following a chain, which is done only when a value is asked for."""

    def __init__(self, seconds: float | None) -> None:
        self._seconds = math.inf if seconds is None else seconds

    @contextmanager
    def spending(self) -> Iterator[Callable[..., None]]:
        """Counts the time of the block. It gives a function that raises once none is left."""
        clock = Clock(self._seconds)
        try:
            yield lambda *_: clock.check()
        except OutOfTime:
            raise TooLargeError(
                advice("`max_seconds` ended the work, so only the mean, sd and skewness are known; raise it")
            ) from None
        finally:
            self._seconds -= clock.seconds()


class Chain:
    """The merged chain of a question. Fixation is split into *ends*, one for each state that it can come from."""

    def __init__(self, question: Question, moments: Moments) -> None:
        listing = _core.exact_listing(question.process, resources_for(question, None)[1])
        self.moments = moments
        self.unit = float(listing["unit"])
        self.is_continuous = question.clock == "continuous"
        states = len(listing["start"])
        targets = listing["targets"]
        offsets = listing["offsets"].astype(np.int64)
        last_states, self.end_of_node = np.unique(listing["last_states"], return_inverse=True)
        #: The first end. The states before it are extinction and those in which a run goes on.
        self.first_end = states - 1
        self.size = self.first_end + len(last_states)
        for end, state in enumerate(last_states.tolist()):
            targets[offsets[state + 1] - 1] += end  # a row is sorted, so it has fixation last
        offsets = np.r_[offsets, [offsets[-1]] * (self.size - states)].astype(np.int64)
        #: It takes the distribution of the state to that one count later.
        self.step: Any = step_matrix(listing["chances"], targets, offsets)
        self.start: Floats = np.r_[listing["start"], np.zeros(self.size - states)]
        self.counts = (moments.mean + _DEVIATIONS * moments.sd) / self.unit + 1

    def works(self) -> tuple[float, float]:
        """Those of following it to the end, count by count and by squaring."""
        stepping = self.counts * (costs.FOLLOWED_STEP + self.step.nnz)
        squaring = math.log2(self.counts + 1) * (costs.FOLLOWED_STEP + costs.SQUARED_STATE * self.size**3)
        if not self.moments.probability > LEAST_PROBABILITY or not self.counts < math.inf:
            return math.inf, math.inf
        return stepping, squaring if self.size <= costs.SQUARED_STATES else math.inf

    def fixed(self, distribution: Floats) -> float:
        """The share of the fixations that is over, given the distribution of the state."""
        return min(float(distribution[self.first_end :].sum()) / self.moments.probability, 1.0)

    def is_over(self, distribution: Floats) -> bool:
        going = distribution[1 : self.first_end].sum() / self.moments.probability
        return bool(going < _REST or self.fixed(distribution) > 1 - max(_REST, 2 * self.moments.error))

    def followed(self, time_left: TimeLeft) -> "Followed":
        stepping, squaring = self.works()
        if min(stepping, squaring) > costs.MOST_FOLLOWING:
            raise TooLargeError(
                f"following the {self.size:,} states of this chain through {self.counts:.1g} moments of time is beyond "
                "reach, so only the mean, sd and skewness are exact; " + advice('for the rest use `method="sampled"`')
            )
        return _Stepped(self, time_left) if stepping <= squaring else _Squared(self, time_left)


class Followed(ABC):
    def __init__(self, chain: Chain) -> None:
        self.chain = chain

    @abstractmethod
    def cdf(self, time: float) -> float:
        """For a finite time that is not negative."""

    @abstractmethod
    def final_distribution(self) -> Floats: ...

    def last_node(self) -> Floats:
        chain = self.chain
        chances: Floats = (self.final_distribution()[chain.first_end :] / np.bincount(chain.end_of_node))[
            chain.end_of_node
        ]
        return chances / float(chances.sum())

    def quantile(self, level: float) -> float:
        from scipy.optimize import brentq

        low = 0.0
        high = math.ceil(self.chain.moments.mean / self.chain.unit) * self.chain.unit
        while self.cdf(high) < level:
            low = high
            high = high + math.ceil(self.chain.moments.sd / self.chain.unit + 1) * self.chain.unit
        if self.chain.is_continuous:
            return float(brentq(lambda time: self.cdf(time) - level, low, high, xtol=1e-300, rtol=1e-12))
        while low < (middle := (low + high) // 2) < high:
            low, high = (middle, high) if self.cdf(middle) < level else (low, middle)
        return high


class _Stepped(Followed):
    def __init__(self, chain: Chain, time_left: TimeLeft) -> None:
        super().__init__(chain)
        self._time_left = time_left
        self._distribution = chain.start
        self._shares = [0.0]
        self._is_over = False

    def _reach(self, counts: float) -> None:
        with self._time_left.spending() as check_time:
            while len(self._shares) <= counts and not self._is_over:
                check_time()
                self._distribution = self.chain.step @ self._distribution
                self._shares.append(self.chain.fixed(self._distribution))
                self._is_over = self.chain.is_over(self._distribution)

    def cdf(self, time: float) -> float:
        self._reach(counts := time / self.chain.unit)
        if not self.chain.is_continuous:
            return self._shares[int(counts)] if counts < len(self._shares) else 1.0
        if counts > 2 * (len(self._shares) + POISSON_SPARE * POISSON_DEVIATIONS):
            return 1.0
        first, chances = poisson_chances(counts)
        self._reach(first + len(chances))
        left = 1 - np.array(self._shares[first : first + len(chances)])
        return max(1 - float(left @ chances[: len(left)]), 0.0)

    def final_distribution(self) -> Floats:
        self._reach(math.inf)
        return self._distribution


class _Squared(Followed):
    """It keeps the matrices for 1, 2, 4, ... counts. Their terms are positive, so small chances keep their digits."""

    def __init__(self, chain: Chain, time_left: TimeLeft) -> None:
        super().__init__(chain)
        require_memory(int(8 * chain.size**2 * (math.log2(chain.counts + 1) + 3)), "squaring this chain")
        self._powers = [after(chain.step, np.eye(chain.size), 1.0) if chain.is_continuous else chain.step.toarray()]
        with time_left.spending() as check_time:
            while not chain.is_over(self._powers[-1] @ chain.start):
                check_time()
                if len(self._powers) > math.log2(chain.counts) + _SPARE_SQUARINGS:
                    raise TooLargeError("this distribution has too long a tail to follow in double precision")
                self._powers.append(squared(self._powers[-1], chain.counts))

    def cdf(self, time: float) -> float:
        whole, part = divmod(time / self.chain.unit, 1)
        if not whole < 2 ** len(self._powers):
            return 1.0
        distribution = after(self.chain.step, self.chain.start, part) if self.chain.is_continuous else self.chain.start
        for digit, power in enumerate(self._powers):
            distribution = power @ distribution if int(whole) >> digit & 1 else distribution
        return self.chain.fixed(distribution)

    def final_distribution(self) -> Floats:
        distribution: Floats = self._powers[-1] @ self.chain.start
        return distribution
