"""How long the lineages of a graph take to meet, and a pilot of traced runs. Both show how long a run can last.

If the fitter type holds out somewhere, lineages stay there. So lineages that begin on every node are slow to meet those
that begin on one. That finds every such trap at once. If the other type holds out, it delays the fixations of the
pilot.
"""

import sys
from dataclasses import replace

import numpy as np

from ..._model.question import Question
from ..._model.start import Placement
from .. import costs, margins
from ..job import Job, Stream
from .chains import BOTH, UPPER, Chains
from .tracing import Quota, TracedBlock, Tracing, most_logged

#: Lineages can follow any advantage up to this, which no digit can tell from inf.
_MOST_ADVANTAGE = sys.float_info.max**0.5


def of_the_fitter(question: Question) -> Question:
    """The same population, with one of the fitter type on a random node, which is then called the mutant."""
    if isinstance(r := question.r, float | int):
        question = replace(question, r=min(max(r, 1 / _MOST_ADVANTAGE), _MOST_ADVANTAGE))
    fitter = question.fitness_in_order(swapped=True) if question.ahead == "residents" else question.r
    return replace(question, r=fitter, start=Placement("uniform", "uniform"))


class Meeting:
    """Chains whose upper set begins on all nodes and whose lower set on one. Each runs until its two sets are equal."""

    def __init__(self, question: Question, job: Job, count: int) -> None:
        self._question = question
        self._job = job
        self.count = count
        self._chains = Chains(question, job)
        #: For each chain whose sets have not met: its state, and the time so far on the question's clock.
        self._running = [(state, 0.0) for state in self._first_states() if UPPER in state]
        self._rounds = 0
        self.generations = 0.0
        self.longest = 0.0
        self.work = 0.0

    def finish(self) -> None:
        """If a limit interrupts this, it can be called again."""
        weak, strong = self._question.process.generation_lengths()
        while self._running:
            generations = costs.EARLY_GROWTH * self.generations or costs.FIRST_GENERATIONS
            seed = self._job.seed(Stream.MEETING, self.count, self._rounds)
            states = [state for state, _ in self._running]
            advanced = self._chains.advance(states, generations, seed, costs.EARLY_GROWTH * self.work)
            times = []
            for (_, before), shares in zip(self._running, advanced.shares, strict=True):
                # The mutants of a run that is held up are about where only the upper set is.
                upper, lower = shares[-1]
                times.append(before + generations * (weak + (strong - weak) * (1 - lower / upper)))
            self._running = [chain for chain in zip(advanced.states, times, strict=True) if UPPER in chain[0]]
            self._rounds += 1
            self.generations += generations
            self.longest = max(self.longest, *times)
            self.work += advanced.work

    def _first_states(self) -> list[bytes]:
        """The single lineage begins where neutral drift would have it, so that it is in no trap by chance."""
        logs = self._job.neutral(self._question)
        random = np.random.default_rng(self._job.seed(Stream.MEETING, self.count))
        states = np.tile(np.isfinite(logs) * np.uint8(UPPER), (self.count, 1))
        for state in states:
            state[np.argmax(logs + random.gumbel(size=len(logs)))] = BOTH
        return [state.tobytes() for state in states]


class Lineages:
    """The first meeting and the pilot of a question. The check for long runs and the traced method share them."""

    def __init__(self, question: Question, job: Job) -> None:
        self.question = of_the_fitter(question)
        self._job = job
        self._tracing = Tracing(self.question, job)
        self.meeting = Meeting(self.question, job, margins.FIRST_MEASUREMENTS)
        #: Blocks of traced runs from single nodes, with no arrow thinned.
        self.pilot: list[TracedBlock] = []

    @property
    def span(self) -> float:
        """A guess at the fixation time in generations, once the chains have met."""
        return max(self.meeting.generations, costs.FIRST_GENERATIONS)

    @property
    def span_work(self) -> float:
        """The work of following the lineages for that long."""
        return self.meeting.work / self.meeting.count

    @property
    def pilot_window(self) -> float:
        return self.span / costs.WINDOWS_PER_SPAN

    def run_pilot(self, count: int) -> float:
        """Brings the pilot up to so many blocks, and returns the time of its longest run."""
        if numbers := range(len(self.pilot), count):
            quota = Quota(self.pilot_window, most_logged(self.question))
            planned = len(numbers) * costs.USUAL_DRAIN * self.span_work
            self.pilot += self._tracing.blocks(self._job.seed(Stream.PILOT), numbers, quota, planned)
        return self._tracing.unit * max(block.longest for block in self.pilot)
