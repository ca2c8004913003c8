"""One row of a sweep: one graph at one r, under one rule."""

import math
from collections.abc import Hashable
from contextlib import AbstractContextManager
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from ..._model.fitness import FitnessLike
from ..._model.question import Question
from ..._model.summary import GraphSummary
from ..._parallel.executor import Executor
from ..._questions import fixation_time, probability
from ..._questions.fixation_time import TimeResult, time_of
from ..._questions.probability import ProbabilityResult, probability_of
from ..._sampling import costs
from ..._sampling.goal import Goal
from ..._sampling.job import Job, Share, start_job
from ..._sampling.scope import UnfitMethodError
from ..._solving.exact import exact_work
from ..._support.advice import advice, message_of
from ..._support.errors import ConvergenceError, GraphError, TooLargeError
from ..._support.progress import Report
from ..._support.warning import recording

_TOO_RARE = advice("fixation is too rare for its time to be sampled; to try anyway, use `fixation_time()`")
#: A seed of this many bits survives any JSON reader.
_SEED_BITS = 53


class Answers(NamedTuple):
    """What was found, and the `reason` for what was not."""

    probability: ProbabilityResult | None = None
    time: TimeResult | None = None
    reason: str = ""
    warnings: tuple[str, ...] = ()


class Place(NamedTuple):
    """The position of a graph in the sweep, and of a row among those of that graph."""

    graph: int
    row: int


class Row(NamedTuple):
    place: Place
    name: Hashable
    #: None if no graph could be built.
    graph: GraphSummary | None
    r: FitnessLike
    rule: str
    answers: Answers


@dataclass(frozen=True)
class Settings:
    """What all rows share. An `absolute_tolerance` of None is the tolerance over each graph's nodes."""

    goal: Goal
    absolute_tolerance: float | None
    times: bool
    method: str

    def goal_of(self, question: Question, place: Place) -> Goal:
        """Each row has a seed of its own."""
        (word,) = np.random.SeedSequence(self.goal.seed, spawn_key=place).generate_state(1, np.uint64)
        goal = self.goal._replace(seed=int(word) >> (64 - _SEED_BITS))
        return goal.with_absolute(self.absolute_tolerance, question.graph.n_nodes)

    @property
    def probability_method(self) -> str:
        """Traced runs give a probability just where they give no time."""
        is_only_for_times = self.times and self.method == "traced"
        return self.method if self.method in probability.METHODS and not is_only_for_times else "auto"

    @property
    def time_method(self) -> str:
        return self.method if self.method in fixation_time.METHODS else "auto"


class Resources(NamedTuple):
    """Where a row is worked out, and who hears of its progress."""

    threads: int | None
    executor: Executor | None
    report: Report | None


def answer(
    settings: Settings,
    question: Question,
    place: Place,
    resources: Resources,
    upper_bound: ProbabilityResult | None = None,
) -> Answers:
    """`upper_bound` is a result at a higher r in which no run fixed. With less fit mutants, none would either."""
    goal = settings.goal_of(question, place)

    def new_job() -> AbstractContextManager[Job]:
        return start_job(question.graph, goal, *resources, Share(goal.max_seconds))

    found = Answers()
    with recording(quiet=True) as said:
        try:
            if upper_bound:
                chance = replace(upper_bound, r=question.r)
            else:
                with new_job() as job:
                    chance = probability_of(question, settings.probability_method, job, by_node=False)
            found = Answers(chance)
            if settings.times and _is_too_rare(question, chance) and settings.method != "splitting":
                found = Answers(chance, reason=_TOO_RARE)
            elif settings.times:
                with new_job() as job:
                    found = Answers(chance, time_of(question, settings.time_method, job))
        except (GraphError, TooLargeError, ConvergenceError, UnfitMethodError) as error:
            found = found._replace(reason=message_of(error))
    return found._replace(warnings=tuple(said))


def _is_too_rare(question: Question, chance: ProbabilityResult) -> bool:
    probability = chance.low if math.isnan(chance.value) else chance.value
    is_rare = question.ahead in ("residents", "neither") and probability < chance.absolute_tolerance
    return is_rare and question.process.can_fix and exact_work(question) > costs.SHORT_WORK
