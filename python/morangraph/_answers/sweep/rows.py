"""One row of a sweep: one graph at one r, under one rule."""

import math
from collections.abc import Hashable
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from ..._model.fitness import FitnessLike
from ..._model.question import Question
from ..._model.summary import GraphSummary
from ..._support.advice import advice, message_of
from ..._support.errors import ConvergenceError, GraphError, TooLargeError, recording
from ..._support.executor import Executor
from ..._support.progress import Report
from .. import fixation_time, probability
from ..fixation_time import TimeResult
from ..methods import tuning
from ..methods.effort import Effort, effort_for
from ..methods.limits import Goal
from ..methods.method import UnfitMethodError
from ..methods.solved import exact_work
from ..probability import ProbabilityResult

_TOO_RARE = advice("fixation is too rare for its time to be sampled; `fixation_time()` tries all the same")
#: A seed of this many bits survives any JSON reader.
_SEED_BITS = 53


class Answers(NamedTuple):
    """What was found, and the `reason` for what was not."""

    probability: ProbabilityResult | None = None
    time: TimeResult | None = None
    reason: str = ""
    warnings: tuple[str, ...] = ()


class Row(NamedTuple):
    #: The position of the graph, and that of the row among those of its graph.
    place: tuple[int, int]
    name: Hashable
    #: None if no graph could be built.
    graph: GraphSummary | None
    r: FitnessLike
    rule: str
    answers: Answers


@dataclass(frozen=True)
class Asked:
    """What all rows share. An `absolute_tolerance` of None is the tolerance over each graph's nodes."""

    goal: Goal
    absolute_tolerance: float | None
    times: bool
    method: str

    def goal_of(self, question: Question, place: tuple[int, int]) -> Goal:
        """Each row has a stream of its own."""
        (word,) = np.random.SeedSequence(self.goal.seed, spawn_key=place).generate_state(1, np.uint64)
        goal = self.goal._replace(seed=int(word) >> (64 - _SEED_BITS))
        return goal.with_absolute(self.absolute_tolerance, question.graph.n_nodes)

    def method_among(self, methods: tuple[str, ...]) -> str:
        return self.method if self.method in methods else "auto"


class Means(NamedTuple):
    threads: int | None
    executor: Executor | None
    report: Report | None


def answer(
    asked: Asked, question: Question, place: tuple[int, int], means: Means, unseen: ProbabilityResult | None = None
) -> Answers:
    """`unseen` is a result at a higher r in which no run fixed. With less fit mutants, none of those runs would."""
    goal, found = asked.goal_of(question, place), Answers()

    def unnoted(effort: Effort) -> Effort:
        effort.notes = False  # the sweep speaks of its own length
        return effort

    with recording(quiet=True) as said:
        try:
            if unseen:
                chance = replace(unseen, r=question.r)
            else:
                with effort_for(goal, *means) as effort:
                    method = asked.method_among(probability.METHODS)
                    chance = probability.probability_of(question, method, unnoted(effort), nodes=False)
            found = Answers(chance)
            if asked.times and _is_too_rare(question, chance) and asked.method != "splitting":
                found = found._replace(reason=_TOO_RARE)
            elif asked.times:
                with effort_for(goal, *means) as effort:
                    method = asked.method_among(fixation_time.METHODS)
                    found = found._replace(time=fixation_time.time_of(question, method, unnoted(effort)))
        except (GraphError, TooLargeError, ConvergenceError, UnfitMethodError) as error:
            found = found._replace(reason=message_of(error))
    return found._replace(warnings=tuple(said))


def _is_too_rare(question: Question, chance: ProbabilityResult) -> bool:
    probability = chance.low if math.isnan(chance.value) else chance.value
    rare = question.ahead in ("residents", "neither") and probability < chance.absolute_tolerance
    return rare and question.process.can_fix and exact_work(question) > tuning.SHORT_WORK
