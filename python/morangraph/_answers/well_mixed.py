"""The process on the complete graph, as a chain on the number of mutants, so that no N² edges are built."""

import math

import numpy as np

from .theory.probability import log_sum


def log_well_mixed(n: int, mutants: int, r: float, rule: str) -> float:
    """The logarithm of the fixation probability."""
    if r == math.inf or mutants == n:
        return 0.0
    # Under either rule the probability from k is S_k/S_N, where S_k = Σ_{j<k} ρ_j. Under Birth-death ρ_j = r^−j, and
    # under death-Birth it is r^−j·(N − 1 + (r − 1)·j)/(N − 1).
    j = np.arange(n, dtype=np.float64)
    logs = -j * math.log(r) + (np.log((n - 1 - j) + r * j) if rule == "dB" else 0.0)
    return log_sum(logs[:mutants]) - log_sum(logs)


def well_mixed(n: int, mutants: int, r: float, rule: str) -> dict[str, float]:
    """The four quantities, computed in logarithms.

    With ρ_j the product of down/up over the states 1..j, S_i = Σ_{j<i} ρ_j and T_i = Σ_{j≥i} ρ_j, a run from k fixes
    with probability S_k/S_N, and spends S_min(j,k)·T_max(j,k)/(S_N·ρ_j·up_j) steps in state j.
    """
    if mutants == n:
        return {"fixation_probability": 1.0, "absorption_time": 0.0, "fixation_time": 0.0, "extinction_time": math.nan}
    r = min(r, 1e100)  # which no digit can tell from inf
    i, log_r = np.arange(1.0, n), math.log(r)
    log_pairs = np.log(i * (n - i))
    if rule == "Bd":
        log_down = log_pairs - np.log(r * i + (n - i)) - math.log(n - 1)
        log_up = log_down + log_r
    else:
        log_down = log_pairs - np.log(r * (i - 1) + (n - i)) - math.log(n)
        log_up = log_pairs + log_r - np.log(r * i + (n - i - 1)) - math.log(n)
    log_rho = np.append(0.0, np.cumsum(log_down - log_up))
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
