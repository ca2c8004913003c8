"""The process on the complete graph, as a chain on the number of mutants, so that no N² edges are built."""

import math

import numpy as np
from numpy.typing import NDArray

from .theory.probability import log_sum


def _log_odds(n: int, r: float, rule: str) -> NDArray[np.float64]:
    """ln ρ_j for j below N, where ρ_j is the product of down/up over the states 1..j.

    Under Birth-death ρ_j = r^−j, and under death-Birth it is r^−j·(N − 1 + (r − 1)·j)/(N − 1).
    """
    j = np.arange(n, dtype=np.float64)
    return -j * math.log(r) + (np.log((n - 1 - j) + r * j) - math.log(n - 1) if rule == "dB" else 0.0)


def log_well_mixed(n: int, mutants: int, r: float, rule: str) -> float:
    """The logarithm of the fixation probability. From k mutants that is S_k/S_N, where S_i = Σ_{j<i} ρ_j."""
    if r == math.inf or mutants == n:
        return 0.0
    logs = _log_odds(n, r, rule)
    return log_sum(logs[:mutants]) - log_sum(logs)


def well_mixed_slope(n: int, mutants: int, rule: str) -> float:
    """That of the fixation probability in r, at r = 1."""
    return mutants * (n - mutants) / (2 * n) * (1 if rule == "Bd" else (n - 2) / (n - 1))


def well_mixed(n: int, mutants: int, r: float, rule: str) -> dict[str, float]:
    """The four quantities, computed in logarithms.

    With T_i = Σ_{j≥i} ρ_j, a run from k spends S_min(j,k)·T_max(j,k)/(S_N·ρ_j·up_j) steps in state j.
    """
    if mutants == n:
        return {"fixation_probability": 1.0, "absorption_time": 0.0, "fixation_time": 0.0, "extinction_time": math.nan}
    r = min(r, 1e100)  # which no digit can tell from inf
    i, log_rho = np.arange(1.0, n), _log_odds(n, r, rule)
    rivals = (r * i + (n - i)) * (n - 1) if rule == "Bd" else (r * i + (n - i - 1)) * n
    log_up = np.log(i * (n - i)) + math.log(r) - np.log(rivals)
    sums = np.logaddexp.accumulate(log_rho)
    below, total, above = sums[:-1], sums[-1], np.logaddexp.accumulate(log_rho[::-1])[::-1][1:]
    k = mutants - 1
    stay = np.minimum(below, below[k]) + np.minimum(above, above[k]) - total - log_rho[1:] - log_up
    with np.errstate(under="ignore"):
        return {
            "fixation_probability": math.exp(below[k] - total),
            "absorption_time": float(np.exp(stay).sum()),
            "fixation_time": float(np.exp(stay + below - below[k]).sum()),
            "extinction_time": float(np.exp(stay + above - above[k]).sum()),
        }
