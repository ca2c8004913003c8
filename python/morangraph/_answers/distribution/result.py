"""The result of `time_distribution`."""

import math
from collections.abc import Callable, Hashable
from dataclasses import dataclass, field, fields, replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..._model.fitness import FitnessLike
from ..._model.graph import Graph
from ..._model.question import Question, ask
from ..._model.rules import Rule
from ..._support.errors import TooLargeError, recording
from ..._support.floats import Floats
from ..._support.progress import Report
from ..._support.public import public
from ..._support.results import GraphSummary, Result, read_only, to_json
from ..exact import solve
from .following import Chain, Followed, Moments

#: The levels of the quantiles that are printed and stored.
LEVELS = (0.05, 0.5, 0.95)


def exact_moments(question: Question, threads: int | None, report: Report | None) -> tuple[Moments, float]:
    """Also the skewness."""
    solved = solve(question, "auto", threads, report, with_spread=True)
    (probability, _, mean, _), (sd, skewness) = solved["start"], solved["spread"]
    return Moments(mean, sd, probability, solved["error"]), skewness


@public
@dataclass(frozen=True, eq=False, repr=False)
class TimeDistribution(Result):
    """The law of the fixation time, given fixation, on the `clock`. Ask it for `cdf`, `quantile` and `last_node`.

    An exact result works those three out when they are first asked for, which on a large chain takes far longer than
    the moments did.

    Attributes:
        mean, sd, skewness: They are NaN if a sampled run was unfinished, or if fewer than two fixed.
        method: "exact" or "sampled".
        band: For a sample, the most by which `cdf` is off anywhere, 95 times in 100. Otherwise None.
        converged: Whether the band is within the tolerance.
        fixations, unfinished: The runs of a sample that fixed, and those that `max_seconds` cut off. The latter count
            as longer than any time.
    """

    mean: float
    sd: float
    skewness: float
    method: str
    band: float | None
    converged: bool
    fixations: int | None
    unfinished: int | None
    graph: GraphSummary
    r: FitnessLike
    start: str | tuple[Hashable, ...]
    rule: Rule
    clock: str
    tolerance: float
    max_seconds: float | None = field(repr=False)
    seed: int
    warnings: tuple[str, ...] = field(default=(), repr=False, compare=False)
    #: For an exact result: the graph, the fixation probability and its error.
    _solved: tuple[Graph, float, float] | None = field(default=None, repr=False)
    #: For a sample: each distinct time, the share of the fixations that is over by then, and the last nodes' shares.
    _sample: tuple[Floats, Floats, Floats] | None = field(default=None, repr=False)

    def cdf(self, t: ArrayLike) -> Any:
        """The chance that a fixation is over by the time `t`, which is a number or an array."""

        def at(time: float) -> float:
            if math.isnan(time):
                raise ValueError("a time must be a number, not NaN")
            if time < 0 or time == math.inf:
                return float(time > 0)
            if self._sample is None:
                return self._followed.cdf(time)
            place = int(np.searchsorted(self._sample[0], time, side="right"))
            return float(self._sample[1][place - 1]) if place else 0.0

        return _for_each("a time", t, at)

    def quantile(self, p: ArrayLike) -> Any:
        """The least time by which the share `p` of the fixations is over. `p` is a number or an array."""

        def at(level: float) -> float:
            if not 0 < level < 1:
                raise ValueError(f"the level of a quantile must lie strictly between 0 and 1, not {level!r}")
            if self._sample is None:
                return self._followed.quantile(level)
            times, shares, _ = self._sample
            if (place := int(np.searchsorted(shares, level))) < len(times):
                return float(times[place])
            return math.inf if len(times) else math.nan

        return _for_each("a level", p, at)

    @cached_property
    def last_node(self) -> Floats:
        """For each node, in the order of `g.nodes`, the chance that it is the last to be won."""
        if self._sample is not None:
            return self._sample[2]
        # The order of the changes decides it, and they are often far fewer than the steps.
        question = replace(self._question(), clock="changes")
        return read_only(Chain(question, exact_moments(question, None, None)[0]).followed().last_node())

    def _question(self) -> Question:
        assert self._solved
        with recording(quiet=True):
            start = self.start if isinstance(self.start, str) else list(self.start)
            return ask(self._solved[0], self.r, start, self.rule, self.clock)

    @cached_property
    def _followed(self) -> Followed:
        assert self._solved
        return Chain(self._question(), Moments(self.mean, self.sd, *self._solved[1:])).followed()

    def to_dict(self) -> dict[str, Any]:
        """The answer, its inputs and the version. Three `quantiles` and `last_node` are None if out of reach."""
        more: dict[str, Callable[[], object]] = {
            "quantiles": lambda: dict(zip(LEVELS, self.quantile(LEVELS), strict=True)),
            "last_node": lambda: self.last_node,
        }
        data = super().to_dict()
        for name, value in more.items():
            try:
                data[name] = to_json(value())
            except TooLargeError:
                data[name] = None
        return data

    def __getstate__(self) -> dict[str, Any]:
        kept = {"last_node", *(each.name for each in fields(self))}
        return {name: value for name, value in vars(self).items() if name in kept}


def _for_each(name: str, given: ArrayLike, function: Callable[[float], float]) -> Any:
    if (array := np.asarray(given)).dtype.kind not in "iuf" and not isinstance(given, int):
        raise TypeError(f"{name} must be a number or an array of numbers, not {given!r}")
    values = [function(float(each)) for each in array.ravel().tolist()]
    return np.reshape(values, array.shape) if array.ndim else values[0]
