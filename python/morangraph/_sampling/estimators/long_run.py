"""Abundance from blocks that each have two copies: one that began with only residents, and one with only mutants.

The interval spans what both copies say. They *disagree* while the gap between them is beyond its own noise.
"""

import math
from dataclasses import replace
from typing import Any

import numpy as np

from ..._support.digits import where_supported
from ..._support.results import read_only
from .. import margins
from .block_means import BlockSums
from .control import Combined, combined, mean_of_blocks
from .interval import IntervalEstimate
from .nodes import NodeIntervals, node_intervals

DISAGREEMENT = "runs that began with only mutants and with only residents still disagree"


class Averages:
    """Those of blocks with one `burn_in`. Each of their copies has so many `lanes`."""

    def __init__(self, n_nodes: int, burn_in: int, lanes: int) -> None:
        self.burn_in = burn_in
        self._lanes = lanes
        #: For each block: the generations that were sampled, the mean of its copies, their gap, and the corrected mean.
        self.generations: list[float] = []
        self._means: list[float] = []
        self._gaps: list[float] = []
        self._corrected: list[float] = []
        self._nodes = BlockSums((n_nodes,))
        self._node_gaps = np.zeros(n_nodes)

    def add(self, block: dict[str, Any], generations: float) -> None:
        means = (block["from_mutants"] + block["from_residents"]) / 2
        gaps = block["from_mutants"] - block["from_residents"]
        self.generations.append(generations)
        self._means.append(float(means.mean()))
        self._gaps.append(float(gaps.mean()))
        if block["corrected"] is not None:
            self._corrected.append(block["corrected"])
        self._nodes.add(means * generations * self._lanes, generations * self._lanes)
        self._node_gaps += gaps * generations

    def gap(self) -> Combined:
        return mean_of_blocks(np.array(self._gaps), np.array(self.generations))

    def estimate(self) -> IntervalEstimate:
        sizes = np.array(self.generations)
        means = np.array(self._means)
        found = mean_of_blocks(means, sizes)
        if self._corrected:
            better = combined(means, np.array(self._corrected), sizes)
            if 0 < better.value < 1 and better.stderr <= margins.CONTROL_GAIN * found.stderr:
                found = better
        # The plain mean lies halfway between the copies. The corrected one may lie anywhere between them.
        bias = abs(self.gap().value) * (1 + found.weight) / 2
        # The copies met within the burn-in, so a rare excursion lasts no longer than that.
        unseen = margins.UNSEEN_EVENTS * self.burn_in / (self._lanes * float(sizes.sum()))
        low = found.value - bias - math.hypot(found.reach, unseen * found.value)
        high = found.value + bias + math.hypot(found.reach, unseen * (1 - found.value))
        return IntervalEstimate(
            found.value, found.stderr, max(low, 0), min(high, 1), by_node=self._by_node, allowance=bias + unseen / 2
        )

    def _by_node(self) -> NodeIntervals:
        means = self._nodes.means(self.burn_in, are_chances=False)
        bias = np.abs(self._node_gaps) / sum(self.generations) / 2
        nodes = node_intervals(means.value, means.low - bias, means.high + bias)
        return replace(nodes, value=read_only(where_supported(nodes.value, nodes.low, nodes.high)))
