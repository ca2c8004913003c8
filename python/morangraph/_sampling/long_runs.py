"""The check for long runs, which every sampled time must pass.

A *trap* is a set of nodes that one type can hold for very long. Runs that fall into one may be too rare for a sample to
show, and yet make up most of the mean time. So the check looks for the traps themselves, and measures how long a run
lasts in them. `estimators/long_runs.py` turns that into an allowance.

The engine searches the graph for traps, and *probes* each with plain runs that begin there. Where the process can be
run backward, lineages find every trap at once, and at far less cost on the large or slow graphs that need that.
"""

import math
from contextlib import suppress
from functools import cached_property, partial
from typing import Any

from .. import _core
from .._model.question import Question
from .._parallel.blocks import Request
from .._support.clock import LimitReached
from .._support.errors import ConvergenceError, MoranError, TooLargeError
from . import costs, margins
from .estimators.long_runs import LongestRun
from .job import Job, Stream, log
from .methods.lineages import Lineages, Meeting
from .methods.simulators import Simulator

_EXTINCT = 0
_UNFINISHED = -1


class LongRunCheck:
    """If a limit interrupts one of its methods, that can be called again."""

    def __init__(self, question: Question, job: Job, simulator: Simulator, *, use_lineages: bool = False) -> None:
        """The `simulator` makes the probes. Lineages cannot count changes, and do not tell how a run ends."""
        self._question = question
        self._job = job
        self._simulator = simulator
        self._use_lineages = use_lineages and question.has_lineages and question.clock != "changes"
        self._probes: list[dict[str, Any]] = []
        #: The longest run of any outcome, and the longest that might have ended in extinction.
        self.longest = LongestRun()
        self.longest_to_extinction = LongestRun()
        #: What the lineages showed, if they were used.
        self.lineages: Lineages | None = None
        #: Why they could not be, if the neutral solver failed or memory ran out.
        self.failure: MoranError | None = None

    def measure(self) -> None:
        """Makes the first measurements, which on most graphs show that no more are needed."""
        if self.longest.measurements:
            return
        self._job.progress.expect(math.inf, False)
        if self._use_lineages:
            try:
                self.lineages = self.lineages or Lineages(self._question, self._job)
                self._follow(self.lineages, self.lineages.meeting, margins.FIRST_MEASUREMENTS)
                return
            except (ConvergenceError, TooLargeError) as error:
                self.failure = error
                self._use_lineages = False
                self.lineages = None
        self._probe()

    def measure_within(self, work: float) -> None:
        """The same, but the longest run stays unknown if that takes more work, or more time than the job has."""
        with suppress(LimitReached), self._job.limits.attempt(work):
            self.measure()

    def confirm(self) -> None:
        """Makes the rest of the measurements."""
        if self.lineages and self.longest.measurements < margins.MEASUREMENTS:
            self._follow(self.lineages, self._second_meeting, margins.MEASUREMENTS)

    @cached_property
    def _second_meeting(self) -> Meeting:
        assert self.lineages
        return Meeting(self.lineages.question, self._job, margins.MEASUREMENTS - margins.FIRST_MEASUREMENTS)

    def _follow(self, lineages: Lineages, meeting: Meeting, measurements: int) -> None:
        try:
            meeting.finish()
        finally:
            self.longest.time = max(self.longest.time, meeting.longest)
        # A run from one random node meets the traps of the other type in the sample itself. One from a set may not.
        if not isinstance(self._question.start.indices, str):
            self.longest.time = max(self.longest.time, lineages.run_pilot(measurements))
        self.longest.measurements = measurements
        log.info("check for long runs: by %d chains of lineages, a run can last %.2g", measurements, self.longest.time)

    def _probe(self) -> None:
        """Each start is probed a few times, and the slowest more often."""
        if not self._probes:
            tables = self._simulator.engine.tables
            n_starts = tables.count_probe_starts(self._job.threads, self._job.progress.during(0))
            self._probes = self._run_probes(range(margins.FIRST_MEASUREMENTS * n_starts), None)
        slowest = max(self._probes, key=_time_of)["start"]
        further = range(len(self._probes), len(self._probes) + margins.MEASUREMENTS - margins.FIRST_MEASUREMENTS)
        probes = self._probes + self._run_probes(further, slowest)
        # A run that was held in a refuge might have ended either way. One that only took long to spread could not.
        might_have_died = [probe for probe in probes if probe["outcome"] == _EXTINCT or probe["began_in_refuge"]]
        for longest, among in ((self.longest, probes), (self.longest_to_extinction, might_have_died)):
            longest.time = max(map(_time_of, among), default=0.0)
            longest.measurements = margins.MEASUREMENTS
        log.info("check for long runs: by %d probes, a run can last %.2g", len(probes), self.longest.time)

    def _run_probes(self, numbers: range, start: int | None) -> list[dict[str, Any]]:
        call = partial(_core.Simulator.probe, start=start)
        request = Request(self._simulator.engine, call, self._job.seed(Stream.PROBES), numbers)
        planned = len(numbers) * costs.RUN_NODE * self._question.graph.n_nodes
        return self._job.run(request, costs.plain_draw(self._question), planned).blocks


def _time_of(probe: dict[str, Any]) -> float:
    """At r = inf, mutants outside the root last for ever. No question about a time begins that way."""
    return 0.0 if probe["outcome"] == _UNFINISHED else float(probe["time"])
