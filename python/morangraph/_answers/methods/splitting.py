"""Rounds of splitting, for r < 1."""

import math
from functools import cached_property, partial

import numpy as np

from ... import _core
from ..._model.question import Question
from ..._support.floats import LARGEST_EXPONENT, TINY, Floats
from ..findings.nodes import Flows
from ..findings.repeats import AGREEMENT, Repeat, repeats_finding, scatter
from . import tuning
from .ancestral import Ancestral
from .effort import Effort, Stream
from .method import Method, Round
from .runner import Engine
from .scheduler import next_round
from .survey import of_the_fitter


def scores_for(question: Question, effort: Effort) -> tuple[Floats, float]:
    """Each node's −ln(1 − p), where p is its fixation probability at 1/r, and the work that this took.

    The mutants fix just when the residents, whose advantage is 1/r, do not.
    """
    mirrored = of_the_fitter(question)
    chains, work = Ancestral(mirrored, effort), max(tuning.SCORING, tuning.SCORING_NODE * question.graph.n_nodes)
    while chains.spent < work and chains.bracket.window < tuning.MOST_GENERATIONS:
        effort.clock.check()
        chains.advance(next_round(chains, tuning.SCORE_TOLERANCE))
    occupied, generations, flows = chains.bracket.occupied(), chains.bracket.generations(), Flows(mirrored)
    arriving = flows.arriving(occupied)
    with np.errstate(all="ignore"):
        balanced = np.logaddexp(0, np.log(arriving) - np.log(flows.leaving))
        scores = np.where(
            (1 - occupied) * arriving * generations < tuning.SELDOM_VACANT, balanced, -np.log1p(-occupied)
        )
    return np.clip(np.nan_to_num(scores, nan=1.0), TINY, LARGEST_EXPONENT), chains.spent


class Splitting(Method):
    name = "splitting"

    def __init__(self, question: Question, effort: Effort, timed: bool) -> None:
        super().__init__(question, effort)
        self.timed, self._repeats = timed, list[Repeat]()
        self._population, self._count = tuning.FIRST_POPULATION, tuning.REPEATS
        #: The work for each run of a population.
        self._pace = tuning.first_split_run(self.n)

    @cached_property
    def _engine(self) -> Engine[_core.Splitting]:
        scores, work = scores_for(self.question, self.effort)
        self.spent += work
        return Engine(self.question, partial(_core.Splitting, scores=scores, timed=self.timed))

    def guess(self, tolerance: float) -> float:
        return super().guess(tolerance) + (0 if self.spent else tuning.SCORING_NODE * self.n)

    def least_round(self) -> float:
        return self._pace * self._population * (tuning.FEWEST_BLOCKS if self._agreed() else tuning.REPEATS)

    def sample_work(self) -> float:
        return self._pace * sum(repeat.population for repeat in self._repeats)

    def _agreed(self) -> bool:
        return self.sample is not None and not self.sample.doubt

    def _has_room(self) -> bool:
        return self._population * tuning.POPULATION_GROWTH * (tuning.RUN_BYTES + self.n // 4) <= tuning.REPEAT_BYTES

    def advance(self, order: Round) -> None:
        if self._agreed() and not self.overrun:
            populations = order.work / self._pace / self._population
            if self._has_room() and populations >= 2 * tuning.REPEATS * tuning.POPULATION_GROWTH:
                self._population *= tuning.POPULATION_GROWTH
            self._count = 2 * math.ceil(order.work / self._pace / self._population / 2)
        seed, limit, first = (
            self.effort.seed(Stream.SPLITTING),
            order.units(self._count * tuning.plain_draw(self.question)),
            len(self._repeats),
        )
        quota = (self._population, limit)
        made = self.effort.blocks(self._engine, seed, range(first, first + self._count), quota, order.work)
        work = tuning.plain_draw(self.question) * sum(limit if repeat is None else repeat[2] for repeat in made)
        self.spent, self.overrun = self.spent + work, None in made
        if self.overrun:
            return
        self._repeats += [Repeat(self._population, log, moments) for log, moments, _ in filter(None, made)]
        self._pace = work / (self._population * self._count)
        self.sample = repeats_finding(self._repeats, self.timed)
        if self.sample and self.timed:
            self.sample = self.sample.scaled(self._engine.tables.unit)
        if not self._agreed():
            near = scatter(self._repeats)[self._population] < tuning.NEARLY_AGREEING * AGREEMENT
            self.exhausted, self._count = not self._has_room(), tuning.REPEATS
            self._population *= 2 if near else tuning.POPULATION_GROWTH
