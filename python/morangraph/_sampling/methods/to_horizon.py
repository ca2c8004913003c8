"""Blocks of runs, or of ancestral chains, that stop at the last of some given times."""

import math
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from ... import _core
from ..._model.horizon import Horizon
from ..._model.question import Question
from ..._parallel.blocks import Engine, Request
from ..._support.intervals import NORMAL
from ..._support.run_statistics import FEW
from .. import costs, margins
from ..estimators.block_means import BlockSums, Means
from ..estimators.interval import IntervalEstimate, sample_size
from ..job import Job, Stream
from .method import PAIR, Forecast, Method

_STREAMS = {"ancestral": Stream.CHAINS, "sliced": Stream.SLICED, "runs": Stream.RUNS}


class HorizonMeans(NamedTuple):
    #: An entry for each time, or for occupancy a row.
    values: Means
    #: For each starting node at the last time. For occupancy, the chances of at least 1 to N mutants at each time.
    details: Means


class _Target(NamedTuple):
    """An entry that the tolerance holds for."""

    estimate: IntervalEstimate
    #: The half-width that it may have.
    allowed: float
    #: Whether enough was seen of it to tell how its interval will narrow.
    is_steady: bool

    @property
    def excess(self) -> float:
        """Its half-width over the one that is allowed."""
        return (self.estimate.high - self.estimate.low) / 2 / self.allowed if self.allowed else math.inf


def shapes_of(horizon: Horizon, n_nodes: int) -> tuple[tuple[int, ...], tuple[int, ...]]:
    """Those of the values and of the details."""
    n_times = len(horizon.generations)
    if horizon.observed == "occupancy":
        return (n_times, n_nodes), (n_times, n_nodes)
    return (n_times,), (n_nodes,)


class ToHorizon(Method):
    """The method "ancestral", "sliced" or "runs". They differ in their engines, whose blocks give the same sums."""

    def __init__(self, question: Question, job: Job, name: str, horizon: Horizon, ranks_nodes: bool) -> None:
        """If it `ranks_nodes`, the tolerance also holds for the best starting node."""
        super().__init__(question, job)
        self.name = name
        self._horizon = horizon
        self._ranks_nodes = ranks_nodes
        build = partial(
            _core.ToHorizon, method=name, times=horizon.generations, observed=horizon.observed, sizes=horizon.shares
        )
        self._engine = Engine(question, build)
        self._price = costs.plain_draw(question) if name == "runs" else costs.arrow(question.graph)
        self._values, self._details = map(BlockSums, shapes_of(horizon, question.graph.n_nodes))
        self._survivors = np.zeros(len(horizon.generations))
        self._fewest_blocks = margins.first_chains(question.graph.n_nodes)
        self._blocks = 0
        self._runs = 0.0
        #: The work of the lanes that were idle at the ends of the blocks. It does not grow with a block's size.
        self._idle_work = 0.0
        self.means: HorizonMeans | None = None
        self._targets: list[_Target] = []

    def advance(self, work: float) -> None:
        count, runs = self._plan(work)
        call = partial(_core.ToHorizon.run, runs=runs)
        numbers = range(self._blocks, self._blocks + count)
        request = Request(self._engine, call, self.job.seed(_STREAMS[self.name]), numbers)
        for block in self.job.run(request, self._price, work).blocks:
            self._add(block)
        self.job.limits.work += costs.TALLIED_ENTRY * count * (self._values.runs.size + self._details.runs.size)
        self.means = self._means()
        self._targets = self._widest_entries(self.means)

    def width(self) -> float:
        return self.job.goal.tolerance * max((target.excess for target in self._targets), default=math.inf)

    def least_round(self) -> float:
        least_block = self._engine.tables.at_once * self._run_work() + self._idle_work / max(self._blocks, 1)
        return max(self._fewest_blocks * least_block, costs.SMALLEST_ROUND)

    def forecast(self) -> Forecast | None:
        if not self._targets or not all(target.allowed for target in self._targets):
            return None
        growth = 0.0
        for estimate, allowed, _ in self._targets:
            # An interval that was cut off at 0 or 1 would understate the noise.
            noise = max(
                ((estimate.high - estimate.low) / 2) ** 2 - estimate.allowance**2, (NORMAL * estimate.stderr) ** 2
            )
            growth = max(growth, sample_size(allowed, noise, estimate.allowance))
        if not growth < math.inf or not self._values.runs.all():
            return None
        work = self._useful_work() * (growth - 1) + self._fewest_blocks * self._idle_work / self._blocks
        return Forecast(work, all(target.is_steady for target in self._targets))

    def _run_work(self) -> float:
        """That of one run or chain. Before the first round it is known only for chains, and is otherwise 0."""
        tables = self._engine.tables
        return self._useful_work() / self._runs if self._runs else self._price * tables.least_work / tables.at_once

    def _useful_work(self) -> float:
        return self.work - self._idle_work

    def _plan(self, work: float) -> tuple[int, int]:
        """The blocks of a round, and the runs of each. A block's last runs leave lanes idle, so blocks are few."""
        at_once = self._engine.tables.at_once
        if not self._runs:
            return self._fewest_blocks, at_once
        batches = min(work / self._run_work(), costs.FASTEST_GROWTH * self._runs) / at_once
        most_blocks = min(costs.MOST_CELLS / self._details.runs.size, margins.MOST_FIRST_REPLICATES)
        count = max(PAIR * int(min(batches, most_blocks) / PAIR), self._fewest_blocks)
        return count, at_once * max(round(batches / count), 1)

    def _add(self, block: dict[str, Any]) -> None:
        self._blocks += 1
        self._runs += block["runs"]
        self._idle_work += self._price * block["idle_work"]
        self._survivors += block["survivors"]
        if self._horizon.observed == "occupancy":
            survivors = block["survivors"][:, None]
            with_count = block["with_count"].reshape(len(survivors), -1)
            self._values.add(block["occupied"].reshape(with_count.shape), survivors)
            self._details.add(np.cumsum(with_count[:, ::-1], axis=1)[:, ::-1], survivors)
        else:
            self._values.add(block["scores"], block["runs"])
            self._details.add(block["scores_by_node"], block["runs_by_node"])

    def _means(self) -> HorizonMeans:
        """A rare arrow changes many lanes at once, but each by no more than the score of a typical survivor."""
        lanes = 1 if self.name == "runs" else margins.LANES_OF_AN_ARROW
        is_spread = self._horizon.observed == "spread"
        if self.name == "ancestral":
            # From a random start, a chain scores the share of the nodes that it holds.
            is_share = isinstance(self.question.start.indices, str)
            clump = max(lanes * self._largest_start_chance(), 1) if is_share else lanes
            values = self._values.means(clump, are_chances=not is_share)
            return HorizonMeans(values, self._details.means(lanes, are_chances=True))
        typical = np.divide(self._values.scores, np.maximum(self._survivors, 1)) if is_spread else 1.0
        values = self._values.means(np.maximum(lanes * typical, 1), are_chances=not is_spread)
        # The runs from one node have only their share of the lanes.
        share = 1.0 if self._horizon.observed == "occupancy" else self._details.runs / self._runs
        return HorizonMeans(values, self._details.means(np.maximum(lanes * share, 1), are_chances=not is_spread))

    def _largest_start_chance(self) -> float:
        weights = self.question.start_weights()
        return float(weights.max() / weights.sum())

    def _widest_entries(self, means: HorizonMeans) -> list[_Target]:
        goal = self.job.goal
        if self._horizon.observed == "occupancy":
            is_steady = bool(self._survivors[-1] >= FEW)
            return [_Target(each.entry(each.widest()), goal.tolerance, is_steady) for each in means]
        entries = [means.values.entry(time) for time in range(len(self._survivors))]
        if self._ranks_nodes:
            entries.append(means.details.entry(int(means.details.value.argmax())))
        targets = []
        for entry in entries:
            allowed = max(goal.tolerance * entry.value, goal.absolute_tolerance)
            is_steady = bool(goal.absolute_tolerance) or entry.high - entry.low < entry.value
            targets.append(_Target(entry, allowed, is_steady))
        return targets
