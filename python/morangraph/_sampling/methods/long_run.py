"""Runs with recurrent mutation, sliced or plain. Each block has a burn-in, and then averages its samples."""

import math
from dataclasses import replace
from functools import partial

from ... import _core
from ..._model.question import Question
from ..._parallel.blocks import NO_LIMIT, Engine, Request
from .. import costs, margins
from ..estimators.long_run import DISAGREEMENT, Averages
from ..job import Job, Stream, log
from .method import IntervalMethod


class LongRun(IntervalMethod):
    """While the two copies of its blocks disagree, it begins again with a longer burn-in."""

    def __init__(self, question: Question, job: Job, name: str) -> None:
        super().__init__(question, job)
        self.name = name
        self.hint = ""
        is_sliced = name == "sliced"
        n_nodes = question.graph.n_nodes
        self._engine = Engine(question, partial(_core.LongRun, sliced=is_sliced))
        self._price = costs.arrow(question.graph) if is_sliced else costs.plain_draw(question)
        # A plain block has two independent runs.
        self._new_averages = partial(Averages, n_nodes, lanes=costs.LANES if is_sliced else 2)
        self._count = margins.first_blocks(n_nodes) if is_sliced else margins.first_chains(n_nodes)
        self._averages = self._new_averages(costs.FIRST_BURN_IN)
        self._blocks = 0
        #: The work of one generation of a block.
        self._pace = self._price * costs.arrows_per_generation(question)

    def advance(self, work: float) -> None:
        averages = self._averages
        burn_in = averages.burn_in
        samples = burn_in
        if averages.generations:
            samples = max(min(int(work / self._pace / self._count) - burn_in, NO_LIMIT // 2), burn_in)
        call = partial(_core.LongRun.run, burn_in=burn_in, samples=samples)
        numbers = range(self._blocks, self._blocks + self._count)
        seed = self.job.seed(Stream.SLICED if self.name == "sliced" else Stream.RUNS)
        generations = self._count * (burn_in + samples)
        made = self.job.run(Request(self._engine, call, seed, numbers), self._price, generations * self._pace)
        self._blocks += self._count
        self._pace = made.work / generations
        for block in made.blocks:
            averages.add(block, samples)
        self.sample = averages.estimate()
        gap = averages.gap()
        wanted = costs.GAP_SHARE * self.tolerance * self.sample.value
        if abs(gap.value) - gap.reach > wanted:
            self.sample = replace(self.sample, doubt=DISAGREEMENT, is_steady=False)
            self._averages = self._new_averages(_longer_burn_in(burn_in, abs(gap.value), wanted))
            log.info(
                "%s: the copies differ by %.2g; the burn-in is now %d", self.name, gap.value, self._averages.burn_in
            )

    def least_round(self) -> float:
        return max(self._count * 2 * self._averages.burn_in * self._pace, costs.SMALLEST_ROUND)

    def work_to_grow(self, factor: float) -> float:
        return ((factor - 1) * sum(self._averages.generations) + self._count * self._averages.burn_in) * self._pace


def _longer_burn_in(burn_in: int, gap: float, wanted: float) -> int:
    """The gap is taken to fall exponentially from 1."""
    factor = math.log(wanted) / math.log(gap) if gap < 1 and wanted else math.inf
    return math.ceil(burn_in * min(max(factor, 2), costs.FASTEST_GROWTH))
