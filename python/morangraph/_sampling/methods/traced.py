"""Traced runs: the mean time from the few arrows that matter.

Runs that share an arrow which decides much for them would end together. So such arrows are *thinned*: each goes to
fewer runs, and is drawn as much more often. A *span* is the fixation time in generations. A block's *drain* is its last
part, in which no more runs begin.
"""

import math

import numpy as np

from ..._model.question import Question
from ..._support.floats import Floats
from ..._support.intervals import NORMAL
from .. import costs, margins
from ..estimators.interval import IntervalEstimate
from ..estimators.long_runs import LongestRun
from ..estimators.runs import time_of_traced
from ..job import Job, Stream, log
from .lineages import Lineages
from .method import PAIR, IntervalMethod
from .tracing import REGISTERS, Borders, Quota, TracedBlock, Tracing, count_of_blocks, mean_generations, most_logged


class Traced(IntervalMethod):
    """The pilot shows how long a fixation is, what it costs, and which nodes it waits for.

    The first blocks are thinned for those nodes. If their runs are still much alike, later blocks are also thinned at
    the borders between mutants and residents.
    """

    name = "traced"

    def __init__(self, question: Question, job: Job, longest_run: LongestRun, lineages: Lineages) -> None:
        super().__init__(question, job, longest_run)
        self._lineages = lineages
        self._tracing: Tracing | None = None
        self._may_thin_borders = question.contest == "add"
        self._blocks: list[TracedBlock] = []
        #: The first block that counts toward the sample, and the generations during which runs began since then.
        self._first_counted = 0
        self._open_generations = 0.0
        #: From the latest round: its window, the work of a generation, and the drain in such generations.
        self._window = 0.0
        self._measured_pace = 0.0
        self._measured_drain = 0.0
        #: The most generations that any block went on for, once it began no more runs.
        self._longest_drain = 0.0

    def advance(self, work: float) -> None:
        if not self._lineages.pilot:
            self._lineages.run_pilot(margins.FIRST_MEASUREMENTS)
            return
        if self._should_thin_borders():
            self._thin_borders()
        elif self._tracing is None or self._should_renew_floors():
            self._tracing = Tracing(self.question, self.job, self._floors())
        assert self._tracing
        count, quota = self._plan(work)
        numbers = range(len(self._blocks), len(self._blocks) + count)
        self._record(self._tracing.blocks(self.job.seed(Stream.TRACED), numbers, quota, work), quota)
        self.sample = self._estimate(self._tracing.unit)

    def has_converged(self) -> bool:
        return super().has_converged() and not self._lacking_blocks()

    def least_round(self) -> float:
        if not self._lineages.pilot:
            return margins.FIRST_MEASUREMENTS * costs.USUAL_DRAIN * self._lineages.span_work
        return self._fewest_blocks() * self._least_block()

    def work_to_grow(self, factor: float) -> float:
        drains = self._fewest_blocks() * self._drain()
        return (self._open_generations * max(factor - 1, 0) + drains) * self._pace()

    def rough_forecast(self) -> float:
        spans = costs.TRACED_VARIANCE * (NORMAL / self.tolerance) ** 2
        return spans * self._lineages.span_work + self.work_to_first_value()

    def work_to_first_value(self) -> float:
        if self._lineages.pilot:
            return self.least_round()
        drain = costs.USUAL_DRAIN * costs.THINNING_COST * self._lineages.span_work
        return self.least_round() + margins.FEWEST_REPLICATES * (drain + min(drain, costs.SHORTEST_BLOCK_WORK))

    def _span(self) -> float:
        if any(block.fixations for block in self._blocks):
            return mean_generations(self._blocks) or self._window
        return mean_generations(self._lineages.pilot) or self._lineages.pilot_window

    def _pilot_draws(self) -> float:
        """The draws in a generation without thinning."""
        pilot = self._lineages.pilot
        return sum(block.work for block in pilot) / sum(block.windows for block in pilot) / self._lineages.pilot_window

    def _pace(self) -> float:
        """The work of a generation."""
        return self._measured_pace or costs.THINNING_COST * costs.LINEAGE_DRAW * self._pilot_draws()

    def _drain(self) -> float:
        in_pilot = min(block.windows for block in self._lineages.pilot) * self._lineages.pilot_window
        return self._measured_drain or max(costs.USUAL_DRAIN * self._span(), in_pilot / costs.THINNING_COST)

    def _least_block(self) -> float:
        return (self._least_open_generations() + self._drain()) * self._pace()

    def _least_open_generations(self) -> float:
        """Those in which runs begin. On a large graph, one filling of the lanes may be all that a block needs."""
        return min(costs.USUAL_DRAIN * self._span(), costs.SHORTEST_BLOCK_WORK / self._pace())

    def _lacking_blocks(self) -> int:
        wanted = min(margins.ENOUGH_TRACED, margins.CHEAP_TRACED / self._least_block())
        return max(int(wanted) - len(self._blocks) + self._first_counted, 0)

    def _fewest_blocks(self) -> int:
        """Those of the next round. The first is kept short, since it may show that other thinning is needed."""
        if not self._blocks:
            return margins.FEWEST_REPLICATES
        counted = 0 if self._should_thin_borders() else len(self._blocks) - self._first_counted
        return max(self._lacking_blocks(), margins.FEWEST_REPLICATES - counted, PAIR)

    def _floors(self) -> Floats:
        """For each node, the rate up to which the light arrows into it are raised by thinning."""
        n_nodes = self.question.graph.n_nodes
        draws = self._pilot_draws()
        waits = np.sum([block.waits for block in self._lineages.pilot + self._blocks], axis=0)
        if self.question.contest == "add":
            extra = costs.WAITED_SHARE * draws
        else:
            extra = costs.WAITED_PER_NODE * min(draws, n_nodes)
        for_waits: Floats = extra * waits / (waits.sum() or 1)
        return np.maximum(for_waits, min(costs.LIGHT_EDGE_DRAWS / self._span(), draws / n_nodes))

    def _should_renew_floors(self) -> bool:
        """The runs of a pilot are so alike that it may have missed a slow node. The first blocks show them all."""
        is_after_first_round = len(self._blocks) == margins.FEWEST_REPLICATES and self._may_thin_borders
        return is_after_first_round and self.sample is not None and self.sample.inflation > costs.USUAL_INFLATION

    def _should_thin_borders(self) -> bool:
        """That leaves less variance for the same work, but the blocks so far are lost."""
        sample = self.sample
        if not self._may_thin_borders or sample is None:
            return False
        return sample.inflation > costs.USUAL_INFLATION and sample.growth(self.tolerance) > costs.WORTH_BORDERS

    def _thin_borders(self) -> None:
        log.info("traced: thinning the borders between mutants and residents")
        first_blocks = self._blocks[: margins.FEWEST_REPLICATES]
        types = np.hstack([block.types.reshape(self.question.graph.n_nodes, -1) for block in first_blocks])
        with np.errstate(under="ignore"):
            neutral = np.exp(self.job.neutral(self._lineages.question))
        borders = Borders(neutral, types.ravel(), costs.BORDER_DRAWS * self._pace() / costs.LINEAGE_DRAW)
        self._tracing = Tracing(self.question, self.job, self._floors(), borders)
        self._may_thin_borders = False
        self._measured_pace *= 1 + costs.BORDER_DRAWS
        # Blocks that were thinned less would add more noise than they are worth.
        self._first_counted = len(self._blocks)
        self._open_generations = 0.0

    def _plan(self, work: float) -> tuple[int, Quota]:
        generations = work / self._pace()
        drain = self._drain()
        count = count_of_blocks(generations / drain, self._fewest_blocks())
        window = self._next_window()
        open_generations = max(generations / count - drain, self._least_open_generations())
        return count, Quota(
            window,
            most_logged(self.question),
            registers=self._registers(window),
            windows=math.ceil(open_generations / window),
            mass=min((block.mass for block in self._blocks[-margins.FEWEST_REPLICATES :]), default=1.0),
            observe=self._may_thin_borders,
        )

    def _next_window(self) -> float:
        """A short window costs more to begin. A long one measures runs coarsely, and keeps lanes waiting."""
        span = self._span()
        worth_beginning = span * self._pilot_draws() / (costs.WINDOW_DRAWS * self.question.graph.n_nodes)
        window = span / min(max(worth_beginning, 1), costs.WINDOWS_PER_SPAN)
        # Where most runs are brief and a few are long, the span misleads.
        least = max(self._window / costs.FASTEST_GROWTH, self._longest_drain / costs.LONGEST_RUN_WINDOWS)
        # A window whose arrows do not fit in memory costs twice as much.
        most = most_logged(self.question) * costs.LINEAGE_DRAW / self._pace()
        return min(max(window, least), most)

    def _registers(self, window: float) -> int:
        by_draws = window * self._pace() / costs.LINEAGE_DRAW / costs.REGISTER_DRAWS
        by_memory = costs.REGISTER_BYTES / (self.question.graph.n_nodes * costs.LANES // 8)
        return max((count for count in REGISTERS if count <= min(by_draws, by_memory)), default=REGISTERS[0])

    def _record(self, blocks: list[TracedBlock], quota: Quota) -> None:
        open_generations = quota.windows * quota.window
        thinned_generations = sum(block.thinned_windows for block in blocks) * quota.window
        mean_work = costs.LINEAGE_DRAW * sum(block.work for block in blocks) / len(blocks)
        self._blocks += blocks
        self._open_generations += len(blocks) * open_generations
        self._window = quota.window
        self._measured_pace = costs.LINEAGE_DRAW * sum(block.thinned_work for block in blocks) / thinned_generations
        self._measured_drain = max(mean_work / self._measured_pace - open_generations, 0)
        longest = max(block.windows for block in blocks) * quota.window - open_generations
        self._longest_drain = max(self._longest_drain, longest)

    def _estimate(self, unit: float) -> IntervalEstimate | None:
        counted = self._blocks[self._first_counted :]
        spans = self._open_generations / self._span()
        estimate = time_of_traced([block.fixations for block in counted], [block.sums for block in counted], spans)
        return estimate and estimate.scaled(unit)
