"""The result of `time_distribution`."""

import math
from collections.abc import Callable, Hashable
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..._asking import ask
from ..._graph import Graph
from ..._model.fitness import FitnessLike
from ..._model.question import Question
from ..._model.rules import Rule
from ..._model.summary import GraphSummary
from ..._sampling.estimators.histogram import independent_fixations_needed
from ..._sampling.estimators.nodes import NodeIntervals
from ..._solving.exact import solve
from ..._solving.following import Chain, Followed, Moments, TimeLeft
from ..._support.digits import where_supported
from ..._support.errors import TooLargeError
from ..._support.floats import Floats
from ..._support.pickles import State
from ..._support.progress import Report
from ..._support.public import public
from ..._support.results import Result, read_only
from ..._support.run_statistics import proportion
from ..._support.warning import recording

#: The levels of the quantiles that are printed and stored.
LEVELS = (0.05, 0.5, 0.95)
#: If this many fixations are expected beyond a quantile, 39 samples in 40 have at least one there.
_FEWEST_BEYOND = math.log(40)


def exact_moments(question: Question, threads: int | None, report: Report | None) -> tuple[Moments, float]:
    """Also the skewness."""
    solved = solve(question, "auto", threads, report, with_spread=True)
    probability, _, mean, _ = solved["start"]
    sd, skewness = solved["spread"]
    return Moments(mean, sd, probability, solved["error"]), skewness


@public
@dataclass(frozen=True, eq=False, repr=False)
class TimeDistribution(Result):
    """The distribution of the fixation time, as `time_distribution` gives it.

    An exact result works out `cdf`, `quantile` and `last_node` when they are first asked for. On a large graph that
    takes far longer than the moments did. That work draws on what is left of `max_seconds`, and raises `TooLargeError`
    if the time runs out.

    Attributes
    ----------
    mean, mean_low, mean_high : float
        The mean and its 95% interval, which allows for long runs that a sample may lack. The mean is NaN if the ends
        are more than a factor of ten apart. For an exact result all three are equal.
    sd, skewness : float
        The standard deviation and the skewness. They are NaN if the mean is, or if unseen runs could change them much.
    method : {"exact", "sampled"}
        How the distribution was found.
    band : float or None
        With 95% confidence, the whole of a sampled `cdf` is within ±`band` of the truth. An exact result has None.
    converged : bool
        Whether the band is within the tolerance.
    fixations, unfinished : int or None
        For a sample, the runs that fixed, and those that were cut off and count as longer than any time. Only a result
        that release 0.3.0 stored can have unfinished runs.
    clock : str
        The unit of the times: ``"steps"``, ``"changes"``, or ``"continuous"`` for generations.
    {inputs}
    {goal}
    {warnings}
    {version}

    Examples
    --------
    >>> import morangraph as mg
    >>> times = mg.time_distribution(mg.graphs.fan(2), 2)
    >>> print(f"{times.cdf(20):.3f}")
    0.609
    >>> print(times.last_node.round(3))
    [0.133 0.039 0.395 0.039 0.395]
    """

    mean: float
    mean_low: float
    mean_high: float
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
    #: For an exact result: what was left of `max_seconds` when the call returned.
    _seconds_left: float | None = field(default=None, repr=False)
    #: For a sample: each distinct time, the share of the fixations that is over by then, and the last nodes' shares.
    _sample: tuple[Floats, Floats, Floats] | None = field(default=None, repr=False)
    #: For a sample of correlated runs: the ends of the intervals of the last nodes' shares.
    _last_node_interval: tuple[Floats, Floats] | None = field(default=None, repr=False)
    _nodes: tuple[Hashable, ...] | None = field(default=None, repr=False)

    def cdf(self, t: ArrayLike) -> Any:
        """Give the cumulative distribution function of the fixation time.

        Parameters
        ----------
        t : float or array_like
            One time or several, on the result's clock.

        Returns
        -------
        float or ndarray
            For each time, the chance that the mutant has fixed by then, given that it fixes. It is NaN if the work
            ended before any run had fixed.

        Raises
        ------
        TooLargeError
            If the result is exact, and the values would take too much work or more than is left of `max_seconds`.

        Examples
        --------
        >>> import morangraph as mg
        >>> times = mg.time_distribution(mg.graphs.star(6), 2)
        >>> print(times.cdf([50, 100]).round(2))
        [0.3  0.74]
        """

        def at(time: float) -> float:
            if math.isnan(time):
                raise ValueError("a time must be a number, not NaN")
            if time < 0 or time == math.inf:
                return float(time > 0)
            if self._sample is None:
                return self._followed.cdf(time)
            if not self.fixations and not self.unfinished:
                return math.nan
            place = int(np.searchsorted(self._sample[0], time, side="right"))
            return float(self._sample[1][place - 1]) if place else 0.0

        return _for_each("a time", t, at)

    def quantile(self, p: ArrayLike) -> Any:
        """Give quantiles of the fixation time.

        Parameters
        ----------
        p : float or array_like
            One level or several, strictly between 0 and 1. The level 0.5 gives the median.

        Returns
        -------
        float or ndarray
            For each level, the least time at which `cdf` reaches it. The time is NaN if a sample has not converged and
            is too small to bound the quantile on both sides.

        Raises
        ------
        TooLargeError
            If the result is exact, and the quantiles would take too much work or more than is left of `max_seconds`.

        Examples
        --------
        >>> import morangraph as mg
        >>> mg.time_distribution(mg.graphs.star(6), 2).quantile(0.5)
        70.0
        """

        def at(level: float) -> float:
            if not 0 < level < 1:
                raise ValueError(f"the level of a quantile must lie strictly between 0 and 1, not {level!r}")
            if self._sample is None:
                return self._followed.quantile(level)
            times, shares, _ = self._sample
            worth = min(self.fixations or 0, independent_fixations_needed(self.band or 1))
            if not self.converged and min(level, 1 - level) * worth < _FEWEST_BEYOND:
                return math.nan
            if (place := int(np.searchsorted(shares, level))) < len(times):
                return float(times[place])
            return math.inf if len(times) else math.nan

        return _for_each("the level of a quantile", p, at)

    @cached_property
    def last_node(self) -> Floats:
        """For each node, in the order of ``g.nodes``, the chance that it is the last to be won.

        In a sample that has not converged it is NaN where the ends of its interval are over a factor of ten apart.
        """
        if self._sample is not None:
            shares = self._sample[2]
            return shares if self.converged else read_only(where_supported(shares, *self._last_node_ends))
        # The order of the changes decides it, and they are often far fewer than the steps.
        question = replace(self._question(), clock="changes")
        with self._time_left.spending() as check_time:
            moments, _ = exact_moments(question, None, check_time)
        return read_only(Chain(question, moments).followed(self._time_left).last_node())

    @property
    def last_node_low(self) -> Floats:
        """The lower ends of the 95% intervals of `last_node`. For an exact result they are the values themselves."""
        return self._last_node_ends[0]

    @property
    def last_node_high(self) -> Floats:
        """The upper ends of the 95% intervals of `last_node`. For an exact result they are the values themselves."""
        return self._last_node_ends[1]

    @property
    def by_node(self) -> NodeIntervals:
        """`last_node` and its intervals, with the labels of the nodes."""
        return NodeIntervals(self.last_node, *self._last_node_ends, nodes=self._nodes)

    @cached_property
    def _last_node_ends(self) -> tuple[Floats, Floats]:
        if self._sample is None:
            return self.last_node, self.last_node
        if self._last_node_interval:
            return self._last_node_interval
        if not self.fixations:
            return read_only(np.zeros(self.graph.n_nodes)), read_only(np.ones(self.graph.n_nodes))
        unfinished = self.unfinished or 0
        counts, places = np.unique(np.rint(self._sample[2] * self.fixations).astype(int), return_inverse=True)
        found = [proportion(count, unfinished, self.fixations + unfinished) for count in counts.tolist()]
        lows = np.array([each.low for each in found])
        highs = np.array([each.high for each in found])
        return read_only(lows[places]), read_only(highs[places])

    @cached_property
    def _time_left(self) -> TimeLeft:
        return TimeLeft(self._seconds_left)

    def _question(self) -> Question:
        assert self._solved
        with recording(quiet=True):
            start = self.start if isinstance(self.start, str) else list(self.start)
            return ask(self._solved[0], self.r, start, self.rule, self.clock)

    @cached_property
    def _followed(self) -> Followed:
        assert self._solved
        return Chain(self._question(), Moments(self.mean, self.sd, *self._solved[1:])).followed(self._time_left)

    def _content(self) -> dict[str, Any]:
        """With three `quantiles` and the last nodes, which are None if they are out of reach."""
        more: dict[str, Callable[[], object]] = {
            "quantiles": lambda: dict(zip(LEVELS, self.quantile(LEVELS), strict=True)),
            "last_node": lambda: self.last_node,
            "last_node_low": lambda: self.last_node_low,
            "last_node_high": lambda: self.last_node_high,
        }
        content = super()._content()
        for name, value in more.items():
            try:
                content[name] = value()
            except TooLargeError:
                content[name] = None
        return content

    def __getstate__(self) -> State:
        state = super().__getstate__()
        if "last_node" in vars(self):  # it can be costly to find again
            state["last_node"] = self.last_node
        return state


def sample_of(result: TimeDistribution) -> tuple[Floats, Floats, Floats] | None:
    return result._sample  # noqa: SLF001


def _for_each(name: str, given: ArrayLike, function: Callable[[float], float]) -> Any:
    if (array := np.asarray(given)).dtype.kind not in "iuf" and not isinstance(given, int):
        raise TypeError(f"{name} must be a number or an array of numbers, not {given!r}")
    values = [function(float(each)) for each in array.ravel().tolist()]
    return np.reshape(values, array.shape) if array.ndim else values[0]
