"""Pairs of random walkers, for the critical ratio on a graph whose pairs of nodes do not fit in memory."""

import math
from functools import partial

import numpy as np

from ... import _core
from ..._model.question import Question
from ..._parallel.blocks import NO_LIMIT, Engine, Request
from ..._support.floats import Floats
from .. import costs
from ..estimators.balance import Balance
from ..estimators.remeeting import Remeetings
from ..job import Job, Stream
from .method import Forecast, Method
from .relaxation import relaxation_time

#: The walks of a block.
_WALKS = 256


class Walkers(Method):
    name = "sampled"

    def __init__(self, question: Question, job: Job) -> None:
        super().__init__(question, job)
        self.walks = Remeetings(question.graph)
        #: On a regular graph this range is the answer.
        self.proven = self._balance(*self.walks.proven())
        #: By the sample alone. Cut to the proven range, an interval would be narrowest when it is most wrong.
        self.balance = self.proven
        self._engine = Engine(question, partial(_core.Walkers, starts=self.walks.starts))
        self._blocks = 0

    def advance(self, work: float) -> None:
        if not self._blocks:
            watch = self.job.progress.during(0)
            relaxation = relaxation_time(self.question.graph, self.job.seed(Stream.RELAXATION), lambda: watch(0, 1))
            self.walks.cut_off(relaxation, self.job.goal.tolerance)
        block_work = _WALKS * costs.WALK_STEP * min(self.walks.limit, self.walks.mean_steps)
        count = (
            min(math.ceil(work / self.work * self._blocks), costs.MOST_BLOCKS) if self._blocks else costs.FIRST_COUNT
        )
        call = partial(_core.Walkers.run, walks=_WALKS, limit=int(min(self.walks.limit, NO_LIMIT)))
        request = Request(self._engine, call, self.job.seed(Stream.WALKS), range(self._blocks, self._blocks + count))
        blocks = self.job.run(request, costs.WALK_STEP, count * block_work).blocks
        self.walks.add(*(np.concatenate([block[name] for block in blocks]) for name in ("nodes", "steps")))
        self._blocks += count
        self.balance = self._balance(*self.walks.found())

    def width(self) -> float:
        """A benefit of 0 has no digits to find, so it is also enough to know that the ratio is beyond ±1/tolerance²."""
        benefit, cost, least, most = self.balance
        reach = (most - least) / 2
        if reach == math.inf:
            return math.inf
        if least <= 0 <= most:
            return 2 * reach / self.job.goal.tolerance
        value = min(max(benefit / cost, least), most)
        return reach * abs(value) / (least * most)

    def forecast(self) -> Forecast | None:
        if not self._blocks or self.width() == math.inf:
            return None
        has_sign = not self.balance.least <= 0 <= self.balance.most
        return Forecast(self.work * ((self.width() / self.job.goal.tolerance) ** 2 - 1), is_reliable=has_sign)

    def _balance(self, means: Floats, least: float, most: float) -> Balance:
        return Balance(*self.walks.benefit_and_cost(means), least, most)
