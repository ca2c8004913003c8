"""Plain runs from starts that are likely to be traps, to see how long a run can last.

A type holds out in a part of the graph from which it cannot spread. So each probe gives one type a part, and the other
type the rest. The part is the nodes of least influence, or those nearest downstream of a random node.
"""

from functools import cached_property, partial

import numpy as np
from numpy.typing import NDArray

from ... import _core
from ..._model.question import Question
from . import tuning
from .effort import Effort, Stream
from .method import Round
from .plain import for_times
from .runner import Engine

#: The two kinds of part, each for mutants and for residents.
_KINDS = 4


class Probes:
    def __init__(self, question: Question, effort: Effort, key: int) -> None:
        self._question, self._effort, self._key, self._engine = question, effort, key, Engine(question, for_times)
        self.spent, self.longest, self.done = 0.0, 0.0, False

    @cached_property
    def _starts(self) -> list[NDArray[np.uint32]]:
        """The sizes of each kind of part are spread evenly on a logarithmic scale."""
        from scipy.sparse import csgraph, csr_array

        graph, random = self._question.graph, np.random.default_rng(self._effort.seed(Stream.PROBE_STARTS, self._key))
        n, (sources, targets, weights) = graph.n_nodes, graph.arrays()
        matrix, logs = csr_array((weights, (sources, targets)), (n, n)), self._effort.neutral_if_known(self._question)
        by_influence = np.argsort(-self._question.process.temperatures() if logs is None else logs, kind="stable")
        starts = []
        for number in range(_KINDS * tuning.PROBES_OF_A_KIND):
            rung, kind = divmod(number, _KINDS)
            size = min(int(n ** ((rung + random.random()) / tuning.PROBES_OF_A_KIND)), n - 1)
            order = (
                by_influence if kind < _KINDS // 2 else csgraph.breadth_first_order(matrix, int(random.integers(n)))[0]
            )
            in_part = np.zeros(n, dtype=bool)
            in_part[order[:size]] = True
            starts.append(np.flatnonzero(in_part == kind % 2).astype(np.uint32))
        return starts

    def advance(self, order: Round) -> None:
        draw, seed, starts = (
            tuning.plain_draw(self._question),
            self._effort.seed(Stream.PROBES, self._key),
            self._starts,
        )
        limit = order.units(tuning.LONG_RUNS * draw)
        parts = self._effort.run(
            self._engine,
            lambda some: partial(
                _core.Simulator.probe, seed=seed, starts=(some.start, starts[some.start : some.stop]), most_work=limit
            ),
            range(len(starts)),
            order.work,
        )
        made = [run for part in parts for run in part]
        self.spent += draw * sum(run[1] if run else limit for run in made)
        self.longest, self.done = max([self.longest, *(run[0] for run in made if run)]), None not in made
