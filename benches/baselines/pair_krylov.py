"""The plain way to get coalescence times: SciPy's BiCGSTAB on the N² pair equations, without storing their matrix."""

import numpy as np
import scipy.sparse as sp
from scipy.sparse.linalg import LinearOperator, bicgstab


def coalescence_times(adjacency, rule="Bd", rtol=1e-10):
    """The mean sweeps until the lineages of each two nodes meet, and the number of matrix products."""
    n = adjacency.shape[0]
    scale = sp.diags_array(1 / adjacency.sum(1 if rule == "Bd" else 0))
    jumps = sp.csr_array((scale @ adjacency if rule == "Bd" else adjacency @ scale).T)
    jumps.setdiag(0)
    rates = jumps.sum(1)
    leaving = rates[:, None] + rates
    products = 0

    def apply(flat):
        nonlocal products
        products += 1
        times = flat.reshape(n, n)
        moved = jumps @ times
        moved = (moved + moved.T) / leaving
        np.fill_diagonal(moved, 0)
        return (times - moved).ravel()

    source = 1 / leaving
    np.fill_diagonal(source, 0)
    times, failed = bicgstab(
        LinearOperator((n * n, n * n), apply, dtype=float), source.ravel(), rtol=rtol, maxiter=5000
    )
    if failed:
        raise RuntimeError("BiCGSTAB did not converge")
    return times.reshape(n, n), products
