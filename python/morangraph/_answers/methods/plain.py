"""Rounds of plain, independent runs."""

import math
from contextlib import suppress

from ... import _core
from ..._model.question import Question
from ..._support import intervals
from ..._support.errors import ConvergenceError, TooLargeError
from ..runs import STOPPING_BIAS, added, outcome_plan
from .effort import Effort, Engine
from .method import NO_LIMIT, TRUST, Finding, Method
from .proven import log_probability_bounds

#: The work of a stepwise draw.
DRAW = 4
#: More runs than this are never begun without a time limit.
_HOPELESS = 1e14
#: The squared coefficient of variation of the fixation time, until the runs show it.
_USUAL_SPREAD = 0.1


def time_finding(sums: list[int], stretch: float = 1.0, inflation: float = 1.0) -> Finding | None:
    """The mean of the fixing runs, with its variance inflated and its interval stretched besides."""
    found = intervals.mean(sums)
    if found is None:
        return None
    power = stretch * math.sqrt(inflation)
    low, high = (
        found.value * math.exp(min(power * math.log(end / found.value), 700)) for end in (found.low, found.high)
    )
    return Finding(found.value, found.stderr * math.sqrt(inflation), low, high, steps_seen=float(sums[1]))


def _for_times(process: _core.Process) -> _core.Simulator:
    return _core.Simulator.for_fixation_times(process)


class Plain(Method):
    name = "runs"

    def __init__(self, question: Question, effort: Effort, timed: bool, reluctance: float = 0.0) -> None:
        """The race waits until the other methods would take `reluctance` more work."""
        super().__init__(question, effort, max(2e7, min(2e3 / effort.goal.tolerance**2, 5e9)))
        self.timed, self.reluctance = timed, reluctance
        self.runs, self.fixed, self.extinct = 0, [0] * 4, [0] * 4
        self._engine: Engine | None = None
        self._bias, self._size, self._overrun = 0.0, 16, False

    def spread(self) -> float:
        """The squared coefficient of variation of the fixation time, by the runs so far."""
        count, first, second, _ = self.fixed
        squares = (count * second - first**2) * count / first**2 if first else 0.0
        return (squares + _USUAL_SPREAD) / max(count, 1)

    def fixations_needed(self) -> float:
        """In all, by the runs so far. However alike they are, an interval needs 2/tolerance of them."""
        least = 2 / self.tolerance
        half = least**2 * (self.spread() if self.timed else 1 - self.fixed[0] / (self.runs + 1)) / 2
        return half + math.hypot(half, least)

    def optimism(self) -> float:
        """The factor by which the work for a fixation may well be less than it has been."""
        count = self.fixed[0]
        return (count + 1) / (count + 3 + 2 * math.sqrt(count))

    def bid(self) -> float:
        if not self.runs:
            return self.reluctance + self.guess + TRUST * self.spent
        work = self.spent * (self.fixations_needed() / (self.fixed[0] + 1) - 1) * self.optimism()
        return self.reluctance + max(work, TRUST * self.spent * self._overrun)

    def advance(self, alone: bool) -> None:
        effort, runs = self.effort, range(self.runs, self.runs + self._size)
        engine = self._engine or self._prepare(alone)
        limit = NO_LIMIT if alone else int(max(self.spent, 2e7 + 4e3 * self.question.graph.n_nodes) / DRAW)
        work = self.spent * len(runs) / self.runs if self.runs else 1e3 * len(runs) * self.question.graph.n_nodes
        parts = effort.spread(engine, effort.seed(1), runs, lambda some: (some.start, some.stop), limit, work)
        self._overrun = None in parts
        if self._overrun:
            self.spent, self.ahead = self.spent + 2 * DRAW * limit, math.inf
            return
        for fixed, extinct, draws in parts:
            self.fixed, self.extinct = added(self.fixed, fixed), added(self.extinct, extinct)
            self.spent += DRAW * draws
        self.runs = runs.stop
        self.finding = time_finding(self.fixed) if self.timed else self._probability()
        self._plan()

    def _plan(self) -> None:
        """Forecasts the rest of the work, and sizes the next round."""
        more = self.fixations_needed() / (self.fixed[0] + 1) - 1
        if self.fixed[0] >= intervals.FEW:
            # A part of the interval's width falls faster than the forecast takes it to, and `more` knows of that.
            more = min(self.forecast() - 1, max(more, 0.15))
        self.ahead = self.spent * max(more, 0) if self.fixed[0] else math.inf
        # Rounds aim a little short, so that few runs are made beyond the last that is needed.
        aim = 0.5 if more < 0.3 else 0.9 if self.fixed[0] >= 100 else 0.7
        most = min(self.largest_round() / self.spent, 7 if self.fixed[0] > 3 or self.spent < 1e6 else 1)
        self._size = math.ceil(min(max(aim * more, 0.03), most) * self.runs) + 8

    def _prepare(self, alone: bool) -> Engine:
        question, effort = self.question, self.effort
        if question.r < 1:
            _, log_high = log_probability_bounds(question, effort.threads)
            if math.log(self.fixations_needed() / _HOPELESS) > log_high and not (alone and effort.goal.max_seconds):
                raise TooLargeError(
                    f"fixation is so unlikely (below 1e{math.ceil(log_high / math.log(10))}) that plain runs would see "
                    "none; use method 'auto' or 'splitting'"
                )
        if self.timed:
            self._engine = Engine(question, _for_times, "run_within")
            return self._engine
        if question.has_theorems and question.r > 1:
            with suppress(ConvergenceError, TooLargeError):
                effort.neutral(question)  # early stopping needs it, and here the time limit holds
        plan = outcome_plan(question, "auto", None, effort.threads, min(STOPPING_BIAS, self.tolerance / 100))
        self._bias = plan.bias
        self._engine = Engine(question, _core.Simulator, "run_within", ("auto", None, True, plan.scores))
        return self._engine

    def _probability(self) -> Finding:
        found = intervals.proportion(self.fixed[0], 0, self.runs)
        return Finding(found.value, found.stderr, found.low * (1 - self._bias), found.high)
