"""The distribution of the fixation time."""

from __future__ import annotations

from collections.abc import Iterable

import numpy as np

from .._model.rules import with_rule
from .._questions.distribution import TimeDistribution
from .._questions.distribution.result import sample_of
from .._support.floats import Floats
from ._axes import Axes, axes, finish, listed, literal, name_of
from ._series import axis_label, fitness_label, is_wide, one_clock

#: The points of each curve.
_POINTS = 300
#: The share of the fixations that is left out at each end.
_TAIL = 0.005


def distribution(results: TimeDistribution | Iterable[TimeDistribution], *, ax: Axes | None = None) -> Axes:
    """Draw the cumulative distribution of the fixation time.

    Each curve gives the probability that fixation has happened by each time, given that the mutant fixes. A sampled
    curve has its 95% confidence band, and a dot marks each mean.

    Parameters
    ----------
    results : TimeDistribution or iterable of TimeDistribution
        Results of `morangraph.time_distribution`.
    {ax}

    Returns
    -------
    {drawn_on}

    Raises
    ------
    ValueError
        If a sample holds no fixation, or if the times were measured on different clocks.
    ImportError
        If matplotlib is not installed.

    See Also
    --------
    fixation_times : Draw a histogram of simulated fixation times.
    graph : Draw a result's ``last_node`` as values on the graph.

    Examples
    --------
    >>> import morangraph as mg
    >>> ax = mg.plot.distribution(mg.time_distribution(mg.graphs.cycle(4), 2))
    >>> ax.get_xlabel()
    'fixation time (steps)'
    """
    found = listed(results, (TimeDistribution,), "time_distribution")
    if any(result.fixations == 0 for result in found):
        raise ValueError("no run fixed, so there is no distribution to draw")
    ends = [_extent(result, _TAIL) for result in found]
    low = np.min(ends)
    high = np.max(ends)
    clock = one_clock(found)
    ax = axes(ax)
    if log := is_wide(time for result in found for time in _extent(result, 0.05)):
        ax.set_xscale("log")
    times = np.geomspace(low, high, _POINTS) if log else np.linspace(0, high, _POINTS)
    for result in found:
        shares = result.cdf(times)
        name = f"{name_of(result.graph)}, {fitness_label(result.r)}"
        (line,) = ax.plot(times, shares, label=literal(with_rule(name, result.rule)))
        if result.band:
            edges = (np.clip(shares + side * result.band, 0, 1) for side in (-1, 1))
            ax.fill_between(times, *edges, color=line.get_color(), alpha=0.25, linewidth=0)
        if np.isfinite(result.mean):
            ax.plot(result.mean, result.cdf(result.mean), "o", color=line.get_color(), markersize=5)
    ax.plot([], [], "o", color="black", markersize=5, label="mean")
    ax.set_ylim(0, 1.02)
    return finish(ax, axis_label("fixation_time", clock), "cumulative probability, given fixation")


def _extent(result: TimeDistribution, tail: float) -> Floats:
    """The times between which all but this share, at each end, of the fixations that were seen are over."""
    levels = np.array([tail, 1 - tail])
    if (sample := sample_of(result)) is None:
        return np.asarray(result.quantile(levels))
    times, shares, _ = sample
    return np.asarray(times[np.searchsorted(shares, levels * shares[-1])])
