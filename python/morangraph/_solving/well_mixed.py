"""The process on the complete graph, as a chain on the number of mutants, so that no N² edges are built."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._model.question import Question
from .._model.rules import well_mixed_damping, well_mixed_odds
from .._support.floats import log_sum
from .._support.results import QUANTITIES

#: No digit can tell this r from inf.
_AS_INFINITE = 1e100
#: Below this r the chances of a step overflow under death-Birth.
_LEAST = 1e-300
#: What rounding can do to the logarithm of the probability, as a share of its size.
ROUNDING = 1e-13


class WellMixed(NamedTuple):
    """`n` nodes, of which `mutants` hold a mutant at first. ρ_j is the product of down/up over the states 1..j."""

    n: int
    mutants: int
    r: float
    rule: str

    @classmethod
    def beside(cls, question: Question) -> "WellMixed":
        return cls(question.graph.n_nodes, question.start.n_mutants, question.ratio, question.rule)

    def log_probability(self) -> float:
        """From k mutants the fixation probability is S_k/S_N, where S_i = Σ_{j<i} ρ_j."""
        if self.r == math.inf or self.mutants == self.n:
            return 0.0
        logs = self._log_rho(min(self.r, _AS_INFINITE))
        return log_sum(logs[: self.mutants]) - log_sum(logs)

    def slope(self) -> float:
        """That of the fixation probability in r, at r = 1."""
        n = self.n
        slope = self.mutants * (self.n - self.mutants) / (2 * self.n)
        return slope * ((n - 1 - well_mixed_damping(self.rule)) / (n - 1))

    def quantities(self) -> dict[str, float]:
        """All four, computed in logarithms.

        With T_i = Σ_{j≥i} ρ_j, a run from k spends S_min(j,k)·T_max(j,k)/(S_N·ρ_j·up_j) steps in state j.
        """
        if self.mutants == self.n:
            return dict(zip(QUANTITIES, (1.0, 0.0, 0.0, math.nan), strict=True))
        r = min(max(self.r, _LEAST), _AS_INFINITE)
        k = self.mutants - 1
        log_rho = self._log_rho(r)
        sums = np.logaddexp.accumulate(log_rho)
        below = sums[:-1]
        total = sums[-1]
        above = np.logaddexp.accumulate(log_rho[::-1])[::-1][1:]
        stay = np.minimum(below, below[k]) + np.minimum(above, above[k]) - total - log_rho[1:] - self._log_up(r)
        with np.errstate(under="ignore"):
            times = (float(np.exp(log).sum()) for log in (stay, stay + below - below[k], stay + above - above[k]))
            return dict(zip(QUANTITIES, (math.exp(below[k] - total), *times), strict=True))

    def _log_rho(self, r: float) -> NDArray[np.float64]:
        """ln ρ_j for j below N."""
        gain, loss = well_mixed_odds(self.rule, self.n, max(r, _LEAST))
        logs: NDArray[np.float64] = np.cumsum(np.r_[0, np.log(loss / gain)]) - np.arange(self.n) * math.log(r)
        return logs

    def _log_up(self, r: float) -> NDArray[np.float64]:
        """ln of the chance that a step gains a mutant, in the states 1..N − 1."""
        n = self.n
        i = np.arange(1.0, self.n)
        logs: NDArray[np.float64] = np.log(i * (n - i) * well_mixed_odds(self.rule, n, r)[0]) + math.log(r)
        return logs
