"""Rounds of traced runs."""

import math

import numpy as np

from ..._model.question import Question
from ..._support.floats import Floats
from ..._support.intervals import NORMAL
from ..findings.finding import Finding
from ..findings.runs import traced_finding
from . import tuning
from .effort import Effort, Stream
from .method import Method, Round
from .survey import Survey
from .tracing import Borders, Shape, TracedBlock, Tracing, mean_generations


class Traced(Method):
    """The survey's pilot shows how long a fixation is, what it costs, and which nodes it waits for.

    The first blocks are thinned for those nodes. If their runs are still much alike, later ones are thinned at the
    borders too.
    """

    name = "traced"

    def __init__(self, question: Question, effort: Effort, survey: Survey) -> None:
        super().__init__(question, effort)
        self._survey, self._pilot, self._draw = survey, survey.pilot, tuning.lineage_draw(self.n)
        self._tracing: Tracing | None = None
        #: Whether the borders may still be thinned.
        self._may_thin_more = question.contest == "add"
        #: All blocks, and the first that counts toward the sample.
        self._blocks, self._first = list[TracedBlock](), 0
        #: The blocks that the present round lacks, and how they are made.
        self._count, self._shape = 0, Shape(window=0.0)
        #: Over the blocks that count, the generations during which runs began. For the last round, the work of a
        #: generation, and the generations that would cost as much as the rest of a block.
        self._open, self._pace, self._drain = 0.0, 0.0, 0.0
        #: The most generations that any block went on for, once it began no more runs.
        self._longest = 0.0

    def _span(self) -> float:
        """The fixation time in generations, as far as it is known."""
        if any(block.fixations for block in self._blocks):
            return mean_generations(self._blocks) or self._shape.window
        return mean_generations(self._pilot.blocks) or self._pilot.window

    def _pilot_draws(self) -> float:
        """Those of a generation."""
        blocks = self._pilot.blocks
        return sum(block.work for block in blocks) / sum(block.windows for block in blocks) / self._pilot.window

    def _tail(self) -> float:
        seen = min(block.windows for block in self._pilot.blocks) * self._pilot.window
        return self._drain or max(tuning.USUAL_DRAIN * self._span(), seen / tuning.THINNING_COST)

    def _generation(self) -> float:
        return self._pace or tuning.THINNING_COST * self._draw * self._pilot_draws()

    def _floors(self) -> Floats:
        """For each node, the rate up to which the arrows into it are thinned."""
        waits, draws = np.sum([block.waits for block in self._pilot.blocks + self._blocks], axis=0), self._pilot_draws()
        floors: Floats = tuning.waited_for(self.question, draws) * waits / (waits.sum() or 1)
        return np.maximum(floors, min(tuning.FLOOR / self._span(), draws / self.n))

    def _should_thin_more(self, found: Finding | None, tolerance: float) -> bool:
        """It leaves less variance for the work, but the blocks so far are lost."""
        if not self._may_thin_more or found is None:
            return False
        return found.inflation > tuning.MUCH_ALIKE and found.growth(tolerance) > tuning.FAR_TO_GO

    def _thin_borders(self) -> None:
        """Blocks that were thinned less would add more noise than they are worth, and drop out."""
        types = np.hstack([block.types.reshape(self.n, -1) for block in self._blocks[: tuning.FEWEST_TRACED]])
        with np.errstate(under="ignore"):
            neutral = np.exp(self.effort.neutral(self._pilot.question))
        borders = Borders(neutral, types.ravel(), tuning.BORDER_DRAWS * self._pace / self._draw)
        self._tracing = Tracing(self.question, self.effort, self._floors(), borders)
        self._may_thin_more, self._first, self._open = False, len(self._blocks), 0.0
        self._pace *= tuning.BORDER_COST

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
        if not self.overrun:
            if self._should_thin_more(self.sample, order.tolerance):
                self._thin_borders()
            self._plan(order.work)
        # A few blocks may show that the rest of the first round would be lost.
        if self._may_thin_more and not self._blocks:
            self._make(tuning.FEWEST_TRACED, order)
            if self._should_thin_more(self._found(), order.tolerance):
                self._count = 0
            elif self.overrun:
                return
        if self._count:
            self._make(self._count, order)
        if not self.overrun:
            self.sample = self._found()

    def _found(self) -> Finding | None:
        counted = [(block.fixations, block.sums) for block in self._blocks[self._first :]]
        found = traced_finding(counted, self._open / self._span()) if counted else None
        return found.scaled(self._tracing.unit) if found and self._tracing else None

    def _make(self, count: int, order: Round) -> None:
        """Makes so many blocks of the round."""
        self._tracing = self._tracing or Tracing(self.question, self.effort, self._floors())
        numbers, (window, _, windows, *_) = range(len(self._blocks), len(self._blocks) + count), self._shape
        order = order._replace(work=order.work * count / self._count)
        blocks, work = self._tracing.blocks(self.effort.seed(Stream.TRACED), numbers, self._shape, order)
        self.spent, self.overrun = self.spent + work, blocks is None
        if blocks is None:
            return
        self._blocks, self._count = self._blocks + blocks, self._count - count
        self._open += count * windows * window
        self._pace = self._draw * sum(b.thinned_work for b in blocks) / sum(b.thinned_windows for b in blocks) / window
        self._drain = max(work / count / self._pace - windows * window, 0)
        self._longest = max(self._longest, *((block.windows - windows) * window for block in blocks))

    def _plan(self, work: float) -> None:
        span, generations, drain = self._span(), work / self._generation(), self._tail()
        wanted = max(
            min(generations / (tuning.SHORT_BLOCK * drain), tuning.ENOUGH_TRACED),
            generations / (tuning.LONG_BLOCK * drain),
        )
        self._count = 2 * round(min(max(wanted, self._fewest()), tuning.MOST_BLOCKS) / 2)
        window, latest = self._window(), self._blocks[-tuning.FEWEST_TRACED :]
        self._shape = Shape(
            window,
            registers=tuning.registers(window * self._generation() / self._draw, self.n),
            windows=math.ceil(max(generations / self._count - drain, tuning.LEAST_SPANS * span) / window),
            mass=min(block.mass for block in latest) if latest else self._shape.mass,
            observe=self._may_thin_more,
        )

    def _window(self) -> float:
        span = self._span()
        windows = np.clip(span * self._pilot_draws() / (tuning.WINDOW_DRAWS * self.n), *tuning.WINDOWS_A_SPAN)
        least = max(self._shape.window / tuning.WINDOW_SHRINKS, self._longest / tuning.MOST_WINDOWS)
        # A window whose log does not fit costs twice as much.
        return min(max(span / float(windows), least), tuning.most_logged(self.n) * self._draw / self._generation())
