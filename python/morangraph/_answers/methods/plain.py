"""Rounds of plain, independent runs."""

import math
from dataclasses import replace
from functools import cached_property, partial

from ... import _core
from ..._model.question import Question
from ..._support.advice import advice
from ..._support.errors import TooLargeError
from ..._support.intervals import NORMAL
from ..findings.finding import sample_for
from ..findings.proven import log_probability_bounds
from ..findings.runs import probability_finding, time_finding
from ..runs import STOPPING_BIAS, Plan, added, outcome_plan
from . import tuning
from .effort import Effort, Stream
from .method import Method, Round
from .runner import Engine


class Plain(Method):
    name = "runs"

    def __init__(self, question: Question, effort: Effort, timed: bool) -> None:
        super().__init__(question, effort)
        self.timed, self.runs, self.fixed, self.extinct = timed, 0, [0] * 4, [0] * 4
        self._size, self._draw = tuning.FIRST_RUNS, tuning.plain_draw(question)

    def spread(self) -> float:
        """The squared coefficient of variation of the fixation time, by the runs so far."""
        count, first, second, _ = self.fixed
        squares = (count * second - first**2) * count / first**2 if first else 0.0
        return (squares + tuning.USUAL_SPREAD) / max(count, 1)

    def share_of_fixing(self) -> float:
        """The share of the steps that runs which fixed have made, or 1 if that is not known."""
        return self.fixed[1] / (self.fixed[1] + self.extinct[1]) if self.timed and self.fixed[1] else 1.0

    def fixations_needed(self, tolerance: float) -> float:
        if (finding := self.finding) and finding.steady:
            return self.fixed[0] * finding.growth(tolerance)
        spread = self.spread() if self.timed else 1 - self.fixed[0] / (self.runs + 1)
        return sample_for(tolerance, NORMAL**2 * spread, NORMAL)

    def guess(self, tolerance: float) -> float:
        if not self.spent:
            return super().guess(tolerance)
        # Fixations may well be as common as the upper end of their count says.
        hoped = self.fixed[0] + 1 + NORMAL * math.sqrt(self.fixed[0] + 1)
        return self.spent * (
            min(self.fixations_needed(tolerance) / hoped, self._runs_for_absolute() / (self.runs or 1)) - 1
        )

    def _runs_for_absolute(self) -> float:
        absolute = 0.0 if self.timed else self.effort.goal.absolute_tolerance
        return sample_for(absolute, NORMAL**2 * self.fixed[0] / (self.runs or 1), NORMAL) if absolute else math.inf

    def least_round(self) -> float:
        first = tuning.FIRST_RUNS * tuning.RUN_NODE * self.n
        return max(super().least_round(), tuning.FIRST_RUNS * self.spent / self.runs if self.runs else first)

    def advance(self, order: Round) -> None:
        if not self.runs:
            self._refuse_if_hopeless(order)
        elif not self.overrun:
            self._size = math.ceil(self.runs * min(order.work / self.spent, tuning.RUNS_GROWTH))
        runs, seed, limit = (
            range(self.runs, self.runs + self._size),
            self.effort.seed(Stream.RUNS),
            order.units(tuning.LONG_RUNS * self._draw),
        )
        parts = self.effort.run(
            self._engine,
            lambda some: partial(_core.Simulator.run_within, seed=seed, runs=(some.start, some.stop), most_work=limit),
            runs,
            order.work,
        )
        self.overrun = None in parts
        if self.overrun:
            self.spent += order.work + order.limit
            return
        for fixed, extinct, draws in filter(None, parts):
            self.fixed, self.extinct = added(self.fixed, fixed), added(self.extinct, extinct)
            self.spent += self._draw * draws
        self.runs = runs.stop
        if not self.timed:
            self.sample = probability_finding(self.fixed[0], self.runs, self._plan.bias)
        elif found := time_finding(self.fixed):
            self.sample = found.scaled(self._engine.tables.unit)

    def steps(self) -> float | None:
        """About how many all the runs have made, if their times tell."""
        if not self.timed or self.question.clock == "changes":
            return None
        return float(self.fixed[1] + self.extinct[1]) * self._engine.tables.unit * self._steps_a_unit

    @cached_property
    def _steps_a_unit(self) -> float:
        if self.question.clock == "steps":
            return 1.0
        in_steps = replace(self.question, clock="steps")
        return sum(in_steps.process.generation_lengths()) / sum(self.question.process.generation_lengths())

    def _refuse_if_hopeless(self, order: Round) -> None:
        if self.question.ahead != "residents" or (order.limit == math.inf and self.effort.goal.max_seconds):
            return
        if self._runs_for_absolute() < tuning.HOPELESS_RUNS:
            return
        way_out = advice('use `method="auto"` or `method="splitting"`')
        refuse_if_too_rare(self.question, self.effort, self.fixations_needed(order.tolerance), way_out)

    @cached_property
    def _plan(self) -> Plan:
        question, effort = self.question, self.effort
        if question.has_theorems and question.ahead == "mutants":
            effort.neutral_if_known(question)  # early stopping needs it, and here the time limit holds
        bias = min(STOPPING_BIAS, tuning.BIAS_SHARE * effort.goal.tolerance)
        return outcome_plan(question, "auto", None, effort.runner.threads, bias)

    @cached_property
    def _engine(self) -> Engine[_core.Simulator]:
        if self.timed:
            return Engine(self.question, for_times)
        build = partial(_core.Simulator, method="auto", max_steps=None, outcome_only=True, scores=self._plan.scores)
        return Engine(self.question, build)


def refuse_if_too_rare(question: Question, effort: Effort, fixations: float, way_out: str) -> None:
    _, log_high = log_probability_bounds(question, effort.neutral_if_known(question))
    if math.log(fixations / tuning.HOPELESS_RUNS) > log_high:
        power = math.ceil(log_high / math.log(10))
        raise TooLargeError(f"fixation is so unlikely (below 1e{power}) that plain runs would see none; " + way_out)


def for_times(process: _core.Process) -> _core.Simulator:
    return _core.Simulator.for_fixation_times(process)
