"""Measuring how long a run can last, from any state, for the intervals of sampled times.

Mutants that hold out somewhere keep lineages there. So lineages that begin on every node are slow to meet those that
begin on one. Residents that hold out delay every fixation from a single node, which a given set may never need to wait
for. Below r = 1 the two types change places.

Lineages need one rule and one type ahead, and do not see the changes of a run. Elsewhere, and where they fail,
`probes.py` stands in.
"""

import math
from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property

import numpy as np

from ..._model.fitness import Fitness
from ..._model.question import Question
from ..._model.start import Placement
from ..._support.errors import ConvergenceError, TooLargeError
from ..findings.rare import Slowness, time_a_generation
from . import tuning
from .chains import BOTH, UPPER, Chains
from .effort import Effort, Stream
from .method import Method, Round
from .probes import Probes
from .tracing import Shape, TracedBlock, Tracing


def of_the_fitter(question: Question) -> Question:
    """The same population, with one of the fitter type on a random node."""
    if not isinstance(r := question.r, Fitness):
        question = replace(question, r=min(max(r, 1 / tuning.MOST_ADVANTAGE), tuning.MOST_ADVANTAGE))
    fitter = question.fitness_in_order(swapped=True) if question.ahead == "residents" else question.r
    return replace(question, r=fitter, start=Placement("uniform", "uniform"))


class Meeting:
    """Chains of lineages from all nodes and from one, which run until the two sets of each are the same."""

    def __init__(self, question: Question, effort: Effort, chains: int, key: int) -> None:
        self._question, self._effort, self._key, self.chains = question, effort, key, chains
        #: For each chain whose sets have not met, its marks and its time so far.
        self._going: list[tuple[bytes, float]] | None = None
        self.generations, self.longest, self.spent, self._stretches = 0.0, 0.0, 0.0, 0

    @property
    def done(self) -> bool:
        return self._going == []

    @cached_property
    def _chains(self) -> Chains:
        return Chains(self._question, self._effort, bundled=False)

    def _first_marks(self) -> list[bytes]:
        """The single lineage begins where neutral drift would have it, so that it is in no trap by chance."""
        logs, random = (
            self._effort.neutral(self._question),
            np.random.default_rng(self._effort.seed(Stream.MEETING, self._key)),
        )
        marks = np.tile(np.isfinite(logs) * np.uint8(UPPER), (self.chains, 1))
        for chain in marks:
            chain[np.argmax(logs + random.gumbel(size=len(logs)))] = BOTH
        return [chain.tobytes() for chain in marks]

    def advance(self, order: Round) -> None:
        if self._going is None:
            self._going = [(marks, 0.0) for marks in self._first_marks() if UPPER in marks]
        due, lengths = self.spent + order.work, self._question.process.generation_lengths()
        while self._going and self.spent < due:
            marks, before = zip(*self._going, strict=True)
            generations, seed = (
                tuning.MEETING_GROWTH * self.generations or tuning.FIRST_GENERATIONS,
                self._effort.seed(Stream.MEETING, self._key, self._stretches),
            )
            made = self._chains.stretch(marks, generations, seed, tuning.MEETING_GROWTH * self.spent)
            steps = [
                old + generations * time_a_generation(lengths, *shares[-1])
                for old, shares in zip(before, made.shares, strict=True)
            ]
            self.generations, self.spent, self._stretches = (
                self.generations + generations,
                self.spent + made.work,
                self._stretches + 1,
            )
            self.longest = max(self.longest, *steps)
            self._going = [chain for chain in zip(made.marks, steps, strict=True) if UPPER in chain[0]]


class Pilot:
    """A few blocks of traced runs from single nodes, with no arrow thinned."""

    def __init__(self, question: Question, effort: Effort, meeting: Meeting, blocks: int, key: int) -> None:
        self.question, self._tracing = question, Tracing(question, effort)
        self._effort, self._meeting, self._count, self._key = effort, meeting, blocks, key
        self.blocks, self.spent, self.longest = list[TracedBlock](), 0.0, 0.0

    @property
    def done(self) -> bool:
        return bool(self.blocks)

    @property
    def window(self) -> float:
        return max(self._meeting.generations, tuning.FIRST_GENERATIONS) / tuning.PILOT_WINDOWS

    def advance(self, order: Round) -> None:
        seed = self._effort.seed(Stream.PILOT, self._key)
        blocks, work = self._tracing.blocks(seed, range(self._count), Shape(self.window), order)
        self.spent += work
        if blocks:
            self.blocks, self.longest = blocks, self._tracing.unit * max(block.longest for block in blocks)


class Survey(Method):
    """It has no finding of its own. It takes its turns beside the methods that sample, and informs their intervals."""

    name, answers = "survey", False

    def __init__(self, question: Question, effort: Effort) -> None:
        super().__init__(question, effort)
        fitter, first = of_the_fitter(question), tuning.FIRST_MEASURES
        self.samplers: Sequence[Method] = ()
        self.found, self.meeting = Slowness(), Meeting(fitter, effort, first, 0)
        self.pilot = Pilot(fitter, effort, self.meeting, first, 0)
        self._first: list[Meeting | Pilot | Probes] = [self.meeting]
        self._more: list[Meeting | Pilot | Probes] = [Meeting(fitter, effort, tuning.MEASURES - first, 1)]
        if not question.has_lineages or question.clock == "changes":
            self._turn_to_probes()
        elif not isinstance(question.start.indices, str):
            self._first.append(self.pilot)
            self._more.append(Pilot(fitter, effort, self.meeting, tuning.MEASURES - first, 1))

    def _turn_to_probes(self) -> None:
        self._first, self._more = [Probes(self.question, self.effort, 0)], [Probes(self.question, self.effort, 1)]

    def watch(self, samplers: Sequence[Method]) -> None:
        self.samplers = samplers
        for sampler in samplers:
            sampler.slowness = self.found

    def guess(self, tolerance: float) -> float:
        """Nothing when it is this method's turn, and otherwise no end."""
        findings = [sampler.finding for sampler in self.samplers if sampler.finding]
        waiting = [finding for finding in findings if finding.provisional]
        behind = self.spent < tuning.SURVEY_SHARE * sum(sampler.spent for sampler in self.samplers)
        wanted = not self.found.measured or any(finding.steady for finding in waiting)
        urgent = any(finding.width <= tolerance for finding in waiting) or self._is_hopeless(tolerance)
        return 0.0 if (wanted and behind) or urgent else math.inf

    def least_round(self) -> float:
        return 0.0

    def advance(self, order: Round) -> None:
        if self._is_hopeless(order.tolerance):
            for method in (self, *self.samplers):
                method.exhausted = True
        elif part := next((part for part in self._first + self._more if not part.done), None):
            try:
                self.spent += self.measure(part, order)
            except (ConvergenceError, TooLargeError):
                if isinstance(part, Probes):
                    raise
                self._turn_to_probes()

    def measure(self, part: Meeting | Pilot | Probes, order: Round) -> float:
        """Makes a round of one part, and returns its work."""
        before, work = part.spent, max(order.work, tuning.SMALLEST_ROUND)
        # A pilot or a probe cannot be resumed, so each try may take longer than all before it.
        part.advance(Round(work, order.tolerance, tuning.OVERRUN * max(work, part.spent, self.meeting.spent)))
        parts = self._first + self._more
        self.found.longest = max(self.found.longest, part.longest)
        self.found.measured = all(part.done for part in self._first)
        self.found.confirmed = all(part.done for part in parts)
        return part.spent - before

    def _is_hopeless(self, tolerance: float) -> bool:
        """Whether a sample is more than large enough, and only runs that it cannot hope to see keep it open."""
        spent = self.spent + sum(sampler.spent for sampler in self.samplers)
        if self.effort.goal.max_seconds is not None or spent < tuning.PATIENT_WORK:
            return False
        has_tried = self.spent > tuning.SURVEY_SHARE * tuning.PATIENT_WORK
        return any(
            sample.growth(tolerance) < 1 / tuning.DOUBT
            and (has_tried if finding.provisional else finding.growth(tolerance) > tuning.DOUBT)
            for sampler in self.samplers
            if (sample := sampler.sample) and (finding := sampler.finding)
        )
