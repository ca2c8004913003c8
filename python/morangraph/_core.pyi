from collections.abc import Callable, Sequence
from typing import Any, Literal, TypeAlias, final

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
    "Traced",
    "__version__",
    "census",
    "check_pairs",
    "classify",
    "coalescence_times",
    "exact",
    "exact_plan",
    "neutral",
    "slope",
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
    def check(self) -> None: ...

@final
class Process:
    def __new__(cls, graph: Graph, rule: str, r: float, start: str | list[int]) -> Process: ...
    @property
    def can_fix(self) -> bool: ...
    @property
    def contest(self) -> Literal["add", "compete"]: ...
    @property
    def ahead(self) -> Literal["mutants", "equal", "residents"]: ...
    def shares(self) -> _Floats: ...
    def temperatures(self) -> _Floats: ...

@final
class Simulator:
    def __new__(
        cls, process: Process, method: str, max_steps: float | None, outcome_only: bool, scores: _Floats | None
    ) -> Simulator: ...
    def run(
        self, seed: int, runs: tuple[int, int], keep_runs: bool, threads: int | None, progress: _Progress
    ) -> tuple[list[int], list[int], NDArray[np.int8], _Floats]: ...
    @staticmethod
    def for_fixation_times(process: Process) -> Simulator: ...
    def run_within(
        self, seed: int, runs: tuple[int, int], most_work: int, threads: int | None, progress: _Progress
    ) -> tuple[list[int], list[int], int] | None: ...
    def trajectory(
        self, seed: int, index: int, max_points: int
    ) -> tuple[NDArray[np.int64], NDArray[np.int64], int]: ...

@final
class Ancestry:
    def __new__(cls, process: Process, log_neutral: _Floats, bundled: bool) -> Ancestry: ...
    def advance(
        self, seed: int, chains: tuple[int, list[bytes]], sweeps: float, threads: int | None, progress: _Progress
    ) -> list[tuple[bytes, _Floats, int]]: ...

@final
class Sliced:
    def __new__(cls, process: Process) -> Sliced: ...
    def run(
        self, seed: int, blocks: tuple[int, int], quota: tuple[int, int, bool], threads: int | None, progress: _Progress
    ) -> list[tuple[list[int], int, list[tuple[int, float]]] | None]: ...

@final
class Splitting:
    def __new__(cls, process: Process, scores: _Floats, timed: bool) -> Splitting: ...
    def run(
        self, seed: int, repeats: tuple[int, int], quota: tuple[int, int], threads: int | None, progress: _Progress
    ) -> list[tuple[float, list[float], int] | None]: ...

@final
class Traced:
    def __new__(cls, process: Process, floors: _Floats) -> Traced: ...
    def run(
        self,
        seed: int,
        blocks: tuple[int, int],
        quota: tuple[float, int, int, int, bool],
        threads: int | None,
        progress: _Progress,
    ) -> list[tuple[int, list[float], float, float, int, int, _Floats] | None]: ...

def exact(process: Process, method: str, memory: float, threads: int | None, progress: _Progress) -> dict[str, Any]: ...
def exact_plan(graph: Graph, memory: float) -> tuple[str, float, float]: ...
def neutral(graph: Graph, rule: str, method: str, threads: int | None, progress: _Progress) -> _Floats: ...
def check_pairs(process: Process, memory: float) -> None: ...
def coalescence_times(process: Process, memory: float, threads: int | None, progress: _Progress) -> _Floats: ...
def slope(
    process: Process, log_neutral: _Floats, memory: float, threads: int | None, progress: _Progress
) -> tuple[float, float]: ...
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
