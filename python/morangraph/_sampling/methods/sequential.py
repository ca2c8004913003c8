"""Plain runs until a given number of them have fixed, which is the stopping rule that `estimate` rests on."""

import math

import numpy as np

from ..._model.question import Question
from ..._parallel.blocks import MOST_KEPT_RUNS
from ..._support.advice import advice
from ..._support.errors import TooLargeError
from ..job import Job
from .method import Forecast, Method
from .plain import RunCounter
from .simulators import Simulator

#: A job is given up when the chance that it would still finish within its runs is about this small.
_HOPELESS = 1e-12


class Sequential(Method):
    name = "sequential"

    def __init__(self, question: Question, job: Job, simulator: Simulator, wanted: int, most_runs: int) -> None:
        super().__init__(question, job)
        self._simulator = simulator
        self._wanted = wanted
        self._most_runs = most_runs
        self._counter = RunCounter(job, job.goal.seed)
        self._fixed = 0
        #: The runs, in order of their index, up to and including the last fixation that is wanted.
        self.runs_needed: int | None = None

    def advance(self, work: float) -> None:
        before = self._counter.runs
        count = max(self._counter.count_for(work), self._wanted - self._fixed)
        tally = self._counter.make(self._simulator, min(count, MOST_KEPT_RUNS, self._most_runs - before), keep="runs")
        fixations = np.flatnonzero(tally.outcomes == 1)
        if self._fixed + len(fixations) >= self._wanted:
            self.runs_needed = before + int(fixations[self._wanted - self._fixed - 1]) + 1
        self._fixed += len(fixations)
        if self.runs_needed is None:
            self._refuse_if_hopeless()

    def width(self) -> float:
        return 0.0 if self.runs_needed else math.inf

    def forecast(self) -> Forecast | None:
        return Forecast(self._counter.work_for(self._wanted, self._fixed), is_reliable=True) if self.work else None

    def _refuse_if_hopeless(self) -> None:
        from scipy.special import gammainccinv

        runs = self._counter.runs
        best_rate = float(gammainccinv(self._fixed + 1, _HOPELESS)) / runs
        if (needed := runs + (self._wanted - self._fixed) / best_rate) > self._most_runs:
            raise TooLargeError(
                f"{self._fixed:,} of the first {runs:,} runs fixed, so the {self._wanted:,} fixations that this "
                f"accuracy needs would take over {needed:.2g} runs, "
                + advice(f"and `max_runs` allows {self._most_runs:,}; raise `epsilon` or `max_runs`")
            )
