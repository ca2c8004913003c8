"""What the results of `fixation_probability` and `fixation_time` share."""

from collections.abc import Hashable
from dataclasses import dataclass, field

from ..._support.intervals import checked_interval
from ..._support.results import GraphSummary, Result


@dataclass(frozen=True, eq=False, repr=False)
class Answer(Result):
    value: float
    stderr: float
    low: float
    high: float
    converged: bool
    method: str
    graph: GraphSummary
    r: float
    start: str | tuple[Hashable, ...]
    rule: str
    tolerance: float
    max_seconds: float | None = field(repr=False)
    seed: int

    def __post_init__(self) -> None:
        checked_interval(self.value, self.low, self.high)

    def __float__(self) -> float:
        return self.value

    def __format__(self, spec: str) -> str:
        return format(self.value, spec) if spec else repr(self)
