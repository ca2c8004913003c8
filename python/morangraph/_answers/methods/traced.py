"""Rounds of traced runs."""

import math
from functools import partial

import numpy as np

from ... import _core
from ..._model.question import Question
from ..._support.floats import Floats
from ..._support.intervals import NORMAL
from ..findings.runs import traced_finding
from ..runs import added
from . import tuning
from .effort import Effort, Stream
from .method import Method, Round
from .runner import Engine
from .survey import Survey, TracedBlock


def _mean_generations(blocks: list[TracedBlock]) -> float:
    """The fixation time in generations, or 0 if no fixation has outlasted a window."""
    return sum(block.generations for block in blocks) / (sum(block.sums[0] for block in blocks) or 1)


class Traced(Method):
    """The survey's pilot shows how long a fixation is, what it costs, and which nodes it waits for."""

    name = "traced"

    def __init__(self, question: Question, effort: Effort, survey: Survey) -> None:
        super().__init__(question, effort)
        self._survey, self._pilot, self._draw = survey, survey.pilot, tuning.lineage_draw(self.n)
        #: The tables, and the factor on their floors.
        self._engine: Engine[_core.Traced] | None = None
        self._thinning = 1
        #: All blocks, and the first that counts toward the sample.
        self._blocks, self._first = list[TracedBlock](), 0
        #: The blocks of the present round, the length of a window, and the windows in which runs begin.
        self._count, self._window, self._windows = tuning.FEWEST_TRACED, 0.0, 0
        #: The teams of 512 runs that a block replays each window for.
        self._teams = 1
        #: Over the blocks that count, the generations during which runs began. For the last round, the work of a
        #: generation, and the generations that a block went on for after that.
        self._open, self._pace, self._drain = 0.0, 0.0, 0.0
        #: The most generations that any block went on for.
        self._longest = 0.0

    def _span(self) -> float:
        """The fixation time in generations, as far as it is known."""
        if any(block.fixations for block in self._blocks):
            return _mean_generations(self._blocks) or self._window
        return _mean_generations(self._pilot.blocks) or self._pilot.window

    def _pilot_pace(self) -> float:
        blocks = self._pilot.blocks
        return self._draw * sum(block.work for block in blocks) / sum(b.windows for b in blocks) / self._pilot.window

    def _tail(self) -> float:
        """The generations that a block goes on for once it begins no more runs."""
        seen = min(block.windows for block in self._pilot.blocks) * self._pilot.window
        return self._drain or max(tuning.USUAL_DRAIN * self._span(), seen)

    def _generation(self) -> float:
        return self._pace or tuning.THINNING_COST * self._pilot_pace()

    def _are_alike(self) -> bool:
        """Whether it is the arrows that runs share, and not their number, that leaves most of the variance."""
        assert self.sample
        blocks = self._blocks[self._first :]
        weight, first, second, _ = added(*(block.sums for block in blocks))
        independent = (second / weight - (first / weight) ** 2) / sum(block.fixations for block in blocks)
        return self.sample.stderr**2 > tuning.MUCH_ALIKE * independent

    def _should_thin_more(self, tolerance: float) -> bool:
        """More thinning leaves less variance for the work, but makes the least round dearer."""
        far = self.sample is not None and tuning.FAR_TO_GO[0] < self.sample.growth(tolerance) < tuning.FAR_TO_GO[1]
        return far and self._thinning == 1 and not self.overrun and self._are_alike()

    def _thin(self) -> None:
        """Builds the tables. Blocks that were thinned less would add more noise than they are worth, and drop out."""
        if self._engine:
            self._thinning, self._pace, self._first = (
                tuning.MORE_THINNING,
                self._pace * tuning.THINNING_COST,
                len(self._blocks),
            )
            self._open = 0.0
        self._engine = Engine(self.question, partial(_core.Traced, floors=self._floors()))

    def _floors(self) -> Floats:
        """For each node, the rate up to which the arrows into it are thinned."""
        waits = np.sum([block.waits for block in self._pilot.blocks + self._blocks], axis=0)
        draws = self._pilot_pace() / self._draw
        floors: Floats = tuning.waited_for(self.question, draws) * waits / (waits.sum() or 1)
        return np.maximum(floors, self._thinning * min(tuning.FLOOR / self._span(), draws / self.n))

    def guess(self, tolerance: float) -> float:
        if not self._survey.meeting.done:
            return math.inf
        spans = tuning.SPAN_VARIANCE * (NORMAL / tolerance) ** 2
        if not self._pilot.done:
            # The chains took a span or longer to meet.
            meeting, least = self._survey.meeting, tuning.FEWEST_TRACED * (tuning.LEAST_SPANS + tuning.USUAL_DRAIN)
            return max((least + spans) * meeting.spent / meeting.chains, tuning.DOUBT * self._pilot.spent)
        return self.least_round() + spans * self._span() * self._generation()

    def least_round(self) -> float:
        if not self._pilot.done:
            return super().least_round()
        return self._fewest() * self._least_block()

    def _least_block(self) -> float:
        return (self._tail() + tuning.LEAST_SPANS * self._span()) * self._generation()

    def _fewest(self) -> float:
        lacking = tuning.ENOUGH_TRACED - len(self._blocks) + self._first
        return max(min(lacking, tuning.CHEAP_TRACED / self._least_block()), tuning.FEWEST_TRACED)

    def sample_work(self) -> float:
        return self._open * self._pace

    def overhead(self) -> float:
        return self._fewest() * self._tail() * self._generation()

    def advance(self, order: Round) -> None:
        if part := next((part for part in (self._survey.meeting, self._pilot) if not part.done), None):
            self.spent += self._survey.measure(part, order)
            return
        if self._engine is None or self._should_thin_more(order.tolerance):
            self._thin()
        assert self._engine
        if not self.overrun:
            self._plan(order.work)
        seed, limit, first = self.effort.seed(Stream.TRACED), order.units(self._count * self._draw), len(self._blocks)
        quota = (self._window, self._teams, self._windows, limit, tuning.most_logged(self.n), self._thinning == 1)
        blocks = self.effort.blocks(self._engine, seed, range(first, first + self._count), quota, order.work)
        made = [block and TracedBlock(*block) for block in blocks]
        work = self._draw * sum(block.work if block else limit for block in made)
        self.spent, self.overrun = self.spent + work, None in made
        if self.overrun:
            return
        self._blocks += filter(None, made)
        windows = sum(block.windows for block in self._blocks[first:]) / self._count
        self._pace, self._drain = work / self._count / windows / self._window, (windows - self._windows) * self._window
        self._longest = max(self._longest, *((b.windows - self._windows) * self._window for b in self._blocks[first:]))
        self._open += self._count * self._windows * self._window
        self.sample = traced_finding(
            [(block.fixations, block.sums) for block in self._blocks[self._first :]], self._open / self._span()
        )

    def _plan(self, work: float) -> None:
        span, generations, drain = self._span(), work / self._generation(), self._tail()
        wanted = max(
            min(generations / (tuning.SHORT_BLOCK * drain), tuning.ENOUGH_TRACED),
            generations / (tuning.LONG_BLOCK * drain),
        )
        self._count = 2 * round(min(max(wanted, self._fewest()), tuning.MOST_BLOCKS) / 2)
        # A window whose log does not fit costs twice as much.
        windows = np.clip(
            span * self._pilot_pace() / self._draw / (tuning.WINDOW_DRAWS * self.n), *tuning.WINDOWS_A_SPAN
        )
        window = max(span / float(windows), self._window / tuning.WINDOW_SHRINKS, self._longest / tuning.MOST_WINDOWS)
        self._window = min(window, tuning.most_logged(self.n) * self._draw / self._generation())
        draws = self._window * self._generation() / self._draw
        has_room = 2 * self._teams <= min(draws / tuning.TEAM_DRAWS, tuning.most_teams(self.n))
        if has_room and self.sample and self._blocks[self._first :] and not self._are_alike():
            self._teams *= 2
        self._windows = math.ceil(max(generations / self._count - drain, tuning.LEAST_SPANS * span) / self._window)
