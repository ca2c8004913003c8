"""What the flow of lineages says about the nodes that a sample has seldom seen."""

import numpy as np
from numpy.typing import NDArray

from ..._model.question import Question
from ..._support.floats import Floats

#: It keeps 0/0 at 0.
_NOTHING = 1e-305
#: The edges that may be read in carrying values to nodes that were seldom seen.
_MOST_READ = 3e6
#: Beginning a pass costs as much as reading this many edges.
_PASS_EDGES = 2000
#: The passes end once no value moves by more than this share.
_SETTLED = 0.01


class Flows:
    """The balance of lineages at each node v: leaving[v]·p_v = Σ_t sending[v→t]·P(t is occupied and v is not).

    That last chance lies between p_t − p_v and p_t, and is p_t·(1 − p_v) if the two are independent.
    """

    def __init__(self, question: Question) -> None:
        self.n = question.graph.n_nodes
        sources, targets, weak, strong = question.pushes()
        loops = np.flatnonzero(sources == targets)
        weak_loop, strong_loop = (np.bincount(targets[loops], push[loops], self.n) for push in (weak, strong))
        weak[loops] = strong[loops] = 0
        self.leaving = elsewhere = np.bincount(targets, weak, self.n).astype(np.float64)
        match question.contest:
            case "add":
                rates = strong
            case "compete":
                # A node is among the parents as often as it would win if it alone were strong.
                self.leaving = elsewhere / (elsewhere + strong_loop + _NOTHING)
                rates = strong / (strong + np.maximum((elsewhere + weak_loop)[targets] - weak, 0) + _NOTHING)
        self._edges = sources, targets, rates

    def arriving(self, occupied: Floats) -> Floats:
        sources, targets, rates = self._edges
        return np.bincount(sources, rates * occupied[targets], self.n).astype(np.float64)

    def fill_in(self, seldom: NDArray[np.bool_], value: Floats, low: Floats, high: Floats) -> None:
        """Improves, in place, the values and intervals of the `seldom` nodes from those of their neighbours."""
        nodes = np.flatnonzero(seldom)
        kept = seldom[self._edges[0]]
        sources, targets, rates = (array[kept] for array in self._edges)
        rows = np.searchsorted(nodes, sources)
        leaving = self.leaving[nodes]

        def inflow(occupied: Floats | None) -> Floats:
            return np.bincount(rows, rates * (1 if occupied is None else occupied[targets]), len(nodes)).astype(float)

        most = leaving + inflow(None)
        with np.errstate(under="ignore", over="ignore"):
            for _ in range(max(int(_MOST_READ / (len(rates) + _PASS_EDGES)), 2)):
                before = value[nodes]
                arriving = inflow(value)
                low[nodes] = np.maximum(low[nodes], inflow(low) / most)
                high[nodes] = np.minimum(high[nodes], inflow(high) / leaving)
                value[nodes] = np.clip(arriving / (leaving + arriving), low[nodes], high[nodes])
                if (np.abs(value[nodes] - before) <= _SETTLED * before).all():
                    break
