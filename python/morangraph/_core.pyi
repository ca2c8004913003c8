from collections.abc import Callable, Sequence
from typing import Any, TypeAlias, final

import numpy as np
from numpy.typing import NDArray

_Floats: TypeAlias = NDArray[np.float64]
_Indices: TypeAlias = NDArray[np.uint32]
_Progress: TypeAlias = Callable[[int, int], object] | None

__all__ = [
    "Ancestry",
    "Graph",
    "Process",
    "Simulator",
    "Sliced",
    "Splitting",
    "__version__",
    "census",
    "classify",
    "exact",
    "exact_plan",
    "neutral",
    "strongly_connected",
    "unbalanced_node",
]
__version__: str

@final
class Graph:
    def __new__(cls, n_nodes: int, sources: _Indices, targets: _Indices, weights: _Floats | None) -> Graph: ...
    @property
    def n_edges(self) -> int: ...
    @property
    def n_self_loops(self) -> int: ...
    @property
    def weighted(self) -> bool: ...
    @property
    def n_components(self) -> int: ...
    @property
    def n_sources(self) -> int: ...
    def components(self) -> _Indices: ...
    def arrays(self) -> tuple[_Indices, _Indices, _Floats]: ...
    def influence(self, rule: str) -> _Floats: ...
    def temperatures(self, rule: str) -> _Floats: ...
    def check(self) -> None: ...

@final
class Process:
    def __new__(cls, graph: Graph, rule: str, r: float, start: str | list[int]) -> Process: ...
    @property
    def can_fix(self) -> bool: ...

@final
class Simulator:
    def __new__(
        cls, process: Process, method: str, max_steps: float | None, outcome_only: bool, scores: _Floats | None
    ) -> Simulator: ...
    def run(
        self, seed: int, runs: tuple[int, int], keep_runs: bool, threads: int | None, progress: _Progress
    ) -> tuple[list[bytes], list[bytes], NDArray[np.int8], _Floats]: ...
    @staticmethod
    def for_fixation_times(process: Process) -> Simulator: ...
    def run_within(
        self, seed: int, runs: tuple[int, int], most_work: int, threads: int | None, progress: _Progress
    ) -> tuple[list[bytes], list[bytes], int] | None: ...
    def trajectory(
        self, seed: int, index: int, max_points: int
    ) -> tuple[NDArray[np.int64], NDArray[np.int64], int]: ...

@final
class Ancestry:
    def __new__(cls, process: Process, log_neutral: _Floats) -> Ancestry: ...
    def advance(
        self, seed: int, chains: tuple[int, list[bytes]], sweeps: float, threads: int | None, progress: _Progress
    ) -> list[tuple[bytes, _Floats, int]]: ...

@final
class Sliced:
    def __new__(cls, process: Process) -> Sliced: ...
    def run(
        self, seed: int, blocks: tuple[int, int], quota: tuple[int, int, bool], threads: int | None, progress: _Progress
    ) -> list[tuple[list[bytes], int, list[tuple[int, float]]] | None]: ...

@final
class Splitting:
    def __new__(cls, process: Process, scores: _Floats, timed: bool) -> Splitting: ...
    def run(
        self, seed: int, repeats: tuple[int, int], quota: tuple[int, int], threads: int | None, progress: _Progress
    ) -> list[tuple[float, float, int] | None]: ...

def exact(process: Process, method: str, memory: float, threads: int | None, progress: _Progress) -> dict[str, Any]: ...
def exact_plan(graph: Graph, memory: float) -> tuple[str, float, float]: ...
def neutral(graph: Graph, rule: str, method: str, threads: int | None, progress: _Progress) -> _Floats: ...
def classify(graph: Graph) -> dict[str, bool]: ...
def unbalanced_node(graph: Graph) -> int | None: ...
def strongly_connected(n: int, undirected: bool, oriented: bool) -> bytes: ...
def census(
    piece: tuple[bytes, int],
    job: tuple[Sequence[float], str, bool],
    memory: float,
    threads: int | None,
    progress: _Progress,
) -> tuple[bytes, int, dict[str, NDArray[Any]], list[_Floats], int]: ...
