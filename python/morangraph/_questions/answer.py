"""What the results of `fixation_probability` and `fixation_time` share."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, ClassVar, Protocol, TypeVar

from .._model.fitness import FitnessLike
from .._model.rules import Rule
from .._model.summary import GraphSummary
from .._support.digits import supported
from .._support.intervals import checked_interval
from .._support.results import Result

#: The methods that do not sample.
SOLVED = ("exact", "neutral")


class _HasWarnings(Protocol):
    __dataclass_fields__: ClassVar[dict[str, Any]]

    @property
    def warnings(self) -> tuple[str, ...]: ...


_Warned = TypeVar("_Warned", bound=_HasWarnings)


@dataclass(frozen=True, eq=False, repr=False)
class Answer(Result):
    value: float
    stderr: float
    low: float
    high: float
    converged: bool
    method: str
    graph: GraphSummary
    r: FitnessLike
    start: str | tuple[Hashable, ...]
    rule: Rule
    tolerance: float
    max_seconds: float | None = field(repr=False)
    seed: int
    warnings: tuple[str, ...] = field(default=(), repr=False, compare=False, kw_only=True)

    def __post_init__(self) -> None:
        checked_interval(self.value, self.low, self.high)

    def _digits(self) -> tuple[str, str, str]:
        """The value and the ends of its interval, as they are shown."""
        return supported(self.value, self.low, self.high)

    def _rows(self) -> list[tuple[str, str]]:
        shown = dict(zip(("value", "low", "high"), self._digits(), strict=True), stderr=f"{self.stderr:.2g}")
        rows = [(name, shown.get(name, text)) for name, text in super()._rows()]
        if self.warnings:
            rows.append(("warnings", repr(self.warnings)))
        return rows

    def __str__(self) -> str:
        value, low, high = self._digits()
        if self.method in SOLVED and self.converged:
            return value
        remark = "" if self.converged else ", not converged"
        return f"{'unknown' if value == '-' else value} (95%: {low} to {high}{remark})"

    def __float__(self) -> float:
        return self.value

    def __format__(self, spec: str) -> str:
        return format(self.value, spec) if spec else str(self)


def with_warnings(result: _Warned, said: Sequence[str]) -> _Warned:
    """The result, with these warnings before its own."""
    return replace(result, warnings=(*map(str, said), *result.warnings)) if said else result
