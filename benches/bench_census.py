"""The census against a batched dense solve."""

import shutil
import subprocess
from itertools import islice

import morangraph as mg
import numpy as np
from harness import header, isolated, median_of, row, timed
from numpy.typing import NDArray

BATCH = 2000


def adjacency(names: NDArray[np.str_], n: int) -> NDArray[np.float64]:
    sixes = np.frombuffer(names.astype("S").tobytes(), np.uint8).reshape(len(names), -1)[:, 2:] - np.uint8(63)
    bits = np.unpackbits(sixes[..., None], axis=2)[..., 2:].reshape(len(names), -1)
    return bits[:, : n * n].reshape(-1, n, n).astype(float)


def dense_solve(matrices: NDArray[np.float64], r: float) -> NDArray[np.float64]:
    """The fixation time under a uniform start, by two stacked calls of `numpy.linalg.solve`."""
    n = matrices.shape[1]
    states = np.arange(1 << n)
    bits = 1 << np.arange(n)
    mutant = (states[:, None] & bits) > 0
    shares = matrices / matrices.sum(axis=2, keepdims=True)
    rates = np.where(mutant, ~mutant @ shares, r * (mutant @ shares)) / (n + (r - 1) * mutant.sum(axis=1))[:, None]
    system = np.zeros((len(matrices), 1 << n, 1 << n))
    system[:, states[:, None], states[:, None] ^ bits] = -rates
    system[:, states, states] = rates.sum(axis=2)
    inner = system[:, 1:-1, 1:-1]
    fixation = np.linalg.solve(inner, -system[:, 1:-1, -1:])
    time = np.linalg.solve(inner, fixation)
    return time[:, bits - 1, 0].sum(axis=1) / fixation[:, bits - 1, 0].sum(axis=1)


def six_nodes() -> None:
    ours = median_of([isolated("len(mg.census(6, 1.1, threads=2))") for _ in range(3)])
    table = mg.census(6, 1.1)
    batches = np.array_split(adjacency(table["digraph6"], 6), len(table) // BATCH)
    seconds, times = timed(lambda: np.concatenate([dense_solve(batch, 1.1) for batch in batches]))
    np.testing.assert_allclose(times, table["fixation_time"], rtol=1e-9)
    header("Graphs", "Seconds", "MiB", "numpy.linalg.solve seconds", "Speed-up")
    cells = f"{ours.seconds:.1f}", f"{ours.mebibytes:.0f}", f"{seconds:.0f}", f"{seconds / ours.seconds:.0f}x"
    row(f"all {ours.value:,} on six nodes", *cells)
    _seven_nodes()


def _seven_nodes() -> None:
    geng, directg = (shutil.which(f"nauty-{tool}") or shutil.which(tool) for tool in ("geng", "directg"))
    if not geng or not directg:
        print("\nInstall nauty to measure the rate on seven nodes.")
        return
    skeletons = subprocess.check_output([geng, "-qc", "7", "13:13"])
    with subprocess.Popen([directg, "-q"], stdin=subprocess.PIPE, stdout=subprocess.PIPE) as source:
        source.stdin.write(skeletons)
        source.stdin.close()
        text = b"".join(islice(source.stdout, 500_000))
        source.kill()
    seconds, table = timed(mg.census, text, 1.1, threads=1)
    rate = len(table) / seconds
    print(f"\nSeven nodes: {rate:,.0f} graphs a second a core, so {705_422_362 / rate / 3600:.1f} core-hours for all.")
