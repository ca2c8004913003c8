"""Splitting, for fixations that are too rare to wait for."""

import math
from functools import cached_property, partial

import numpy as np

from ... import _core
from ..._model.question import Question
from ..._parallel.blocks import Engine, Request
from ..._support.floats import LARGEST_EXPONENT, TINY, Floats
from ..._support.run_statistics import FEW
from .. import costs, margins
from ..estimators.flows import Flows
from ..estimators.long_runs import LongestRun
from ..estimators.repeats import Repeat, estimate_of_repeats
from ..job import Job, Stream
from .ancestral import ChainGroup
from .chains import MOST_GENERATIONS
from .lineages import of_the_fitter
from .method import PAIR, IntervalMethod

#: The memory of a run that waits, beside its cells.
_RUN_BYTES = 64


def scoring_work(question: Question) -> float:
    return max(costs.QUICK_WORK / 2, costs.SCORING_NODE * question.graph.n_nodes)


def scores_for(question: Question, job: Job) -> Floats:
    """Each node's −ln(1 − p), where p is its fixation probability at 1/r.

    The mutants fix just when the residents, whose advantage is 1/r, do not.
    """
    mirrored = of_the_fitter(question)
    chains = ChainGroup(mirrored, job)
    began = job.limits.work
    while (spent := job.limits.work - began) < scoring_work(question) and chains.bracket.window < MOST_GENERATIONS:
        chains.advance(max(costs.EARLY_GROWTH * spent, costs.SMALLEST_ROUND), costs.SCORE_TOLERANCE)
    occupied = chains.bracket.occupied()
    flows = Flows(mirrored)
    arriving = flows.arriving(occupied)
    # A node that was seldom seen vacant gets its score from the balance with its neighbours.
    is_seldom_vacant = (1 - occupied) * arriving * chains.bracket.generations() < FEW
    with np.errstate(all="ignore"):
        balanced = np.logaddexp(0, np.log(arriving) - np.log(flows.leaving))
        scores = np.where(is_seldom_vacant, balanced, -np.log1p(-occupied))
    clipped: Floats = np.clip(np.nan_to_num(scores, nan=1.0), TINY, LARGEST_EXPONENT)
    return clipped


class Splitting(IntervalMethod):
    """Each round is some independent *repeats*. Their population of runs grows until they agree."""

    name = "splitting"

    def __init__(self, question: Question, job: Job, longest_run: LongestRun | None = None) -> None:
        super().__init__(question, job, longest_run)
        self._repeats: list[Repeat] = []
        #: That of the next round.
        self._population = costs.FIRST_POPULATION
        #: The work for each run of a population.
        self._pace = 0.0

    @cached_property
    def _engine(self) -> Engine[_core.Splitting]:
        scores = scores_for(self.question, self.job)
        return Engine(self.question, partial(_core.Splitting, scores=scores, timed=self.is_timed))

    def advance(self, work: float) -> None:
        population, count = self._plan(work)
        call = partial(_core.Splitting.run, population=population)
        numbers = range(len(self._repeats), len(self._repeats) + count)
        request = Request(self._engine, call, self.job.seed(Stream.SPLITTING), numbers)
        made = self.job.run(request, costs.plain_draw(self.question), work)
        self._repeats += [Repeat(population, **block) for block in made.blocks]
        self._population = population
        self._pace = made.work / (population * count)
        self.sample = estimate_of_repeats(self._repeats, self.is_timed)
        if self.sample and self.is_timed:
            self.sample = self.sample.scaled(self._engine.tables.unit)
        if not self._has_agreed():
            self.can_improve = self._has_room_to_grow()
            self._population *= costs.POPULATION_GROWTH

    def least_round(self) -> float:
        if not self._repeats:
            return 2 * scoring_work(self.question)
        return self._pace * self._population * (PAIR if self._has_agreed() else margins.REPEATS)

    def work_to_grow(self, factor: float) -> float:
        return (factor - 1) * self._pace * sum(repeat.population for repeat in self._repeats)

    def _has_agreed(self) -> bool:
        return self.sample is not None and not self.sample.doubt

    def _has_room_to_grow(self) -> bool:
        """Two levels are in memory at once, with a bit for each node of each run."""
        run_bytes = _RUN_BYTES + 2 * self.question.graph.n_nodes // 8
        return self._population * costs.POPULATION_GROWTH * run_bytes <= costs.REPEAT_BYTES

    def _plan(self, work: float) -> tuple[int, int]:
        """The population and the number of repeats."""
        population = self._population
        if not self._has_agreed():
            return population, margins.REPEATS
        if self._has_room_to_grow() and work / self._pace >= 2 * margins.REPEATS * costs.POPULATION_GROWTH * population:
            population *= costs.POPULATION_GROWTH
        return population, PAIR * math.ceil(work / self._pace / population / PAIR)
