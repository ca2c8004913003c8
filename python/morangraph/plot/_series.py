"""Values with their intervals, as one series with one entry in the legend."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

import numpy as np

from .._model.fitness import FitnessLike, file_of, level_of, where_active
from .._model.question import CLOCKS
from .._support.digits import is_supported
from ._axes import GREY, Axes

#: A series of more exact values than this is a bare line.
_MOST_MARKED = 12
#: Values that span more than these factors get a logarithmic axis: probabilities, and anything else.
_WIDE_PROBABILITIES = 1e4
_WIDE = 30
#: A logarithmic axis that spans less than this factor has room for three labels in each decade.
_SHORT_LOG_AXIS = 300
#: These tell apart the series of one colour. Triangles are kept for limits.
_MARKERS = "osDx*+p"
_DASHES = ("-", "--", ":", "-.")


class Point(NamedTuple):
    x: float
    value: float
    low: float
    high: float
    exact: bool = False

    @property
    def is_known(self) -> bool:
        return not math.isnan(self.value) and (self.exact or is_supported(self.low, self.high))

    @property
    def limit(self) -> tuple[str, float] | None:
        """For a point whose value is not known, the marker and the height of the one end that is."""
        if self.is_known:
            return None
        return ("v", self.high) if self.high < math.inf else ("^", self.low) if self.low > 0 else None

    @property
    def can_be_drawn(self) -> bool:
        return self.x < math.inf and (self.is_known or self.limit is not None)


def draw_series(
    ax: Axes, points: Sequence[Point], name: str, joined: bool = True, colour: Any = None, variant: int = 0
) -> Any:
    """The line has a gap at a value that is not known. It passes through the limit of one that is known to be small.

    Each `variant` has its own marker and dashes. Returns the colour, which by default is the next one of the axes.
    """
    name = f" {name}" if name.startswith("_") else name  # a legend hides labels that start with an underscore
    heights = [point.limit[1] if point.limit and not math.isnan(point.value) else point.value for point in points]
    bare = joined and variant < len(_DASHES) and len(points) > _MOST_MARKED and all(point.exact for point in points)
    style: dict[str, Any] = {
        "color": colour,
        "marker": "" if bare else _MARKERS[variant % len(_MARKERS)],
        "markersize": 4.5 if variant else 3.5,
        "linestyle": _DASHES[variant % len(_DASHES)] if joined else "",
    }
    known = [point.is_known for point in points]
    (line,) = ax.plot([point.x for point in points], heights, markevery=known, label=name, **style)
    if sampled := [point[:4] for point in points if point.is_known and not point.exact]:
        x, value, low, high = np.transpose(sampled)
        ax.errorbar(x, value, np.maximum([value - low, high - value], 0), fmt="none", color=line.get_color())
    draw_limits(ax, [(point.x, *point.limit) for point in points if point.limit], line.get_color())
    return line.get_color()


def draw_limits(ax: Axes, limits: Sequence[tuple[float, str, float]], colour: Any) -> None:
    """Each is an x, a marker and a height. The legend explains each marker once."""
    for marker, words in (("v", "upper limit"), ("^", "lower limit")):
        if chosen := [(x, height) for x, each, height in limits if each == marker]:
            ax.plot(*np.transpose(chosen), marker, color=colour, markerfacecolor="white", markersize=7, zorder=3)
            if not any(line.get_label() == words for line in ax.lines):
                ax.plot([], [], marker, color=GREY, markerfacecolor="white", markersize=7, label=words)


def is_wide(values: Iterable[float], quantity: str = "", factor: float | None = None) -> bool:
    """Whether the values call for a logarithmic axis. By default the `factor` to span depends on the quantity."""
    values = list(values)
    if factor is None:
        factor = _WIDE_PROBABILITIES if quantity == "fixation_probability" else _WIDE
    return bool(values) and 0 < min(values) < max(values) / factor


def scale_to(ax: Axes, points: Sequence[Point], quantity: str, factor: float | None = None) -> None:
    """A curve that has upper limits was worked out to an absolute tolerance, which suits a linear axis."""
    linear = quantity == "fixation_probability" and any(point.limit for point in points)
    if not linear and is_wide((point.value for point in points if point.is_known), quantity, factor):
        ax.set_yscale("log")


def plain_log_ticks(ax: Axes) -> None:
    """Labels a short logarithmic axis at 1, 2, 5, 10 and so on, where matplotlib would crowd it with powers of ten."""
    from matplotlib.ticker import LogLocator, NullFormatter

    for axis, (low, high) in ((ax.xaxis, ax.get_xlim()), (ax.yaxis, ax.get_ylim())):
        if axis.get_scale() == "log" and high < low * _SHORT_LOG_AXIS:
            axis.set_major_locator(LogLocator(subs=(1, 2, 5)))
            axis.set_major_formatter("{x:,g}")
            axis.set_minor_formatter(NullFormatter())


def axis_label(quantity: str, clock: str = "steps") -> str:
    return quantity.replace("_", " ") + (f" ({CLOCKS[clock]})" if quantity != "fixation_probability" else "")


def one_clock(results: Iterable[object]) -> str:
    """That of the results which have one."""
    if len(clocks := {result.clock for result in results if hasattr(result, "clock")}) > 1:
        raise ValueError(f"times in {' and '.join(sorted(clocks))} cannot share an axis; ask for all on one clock")
    return clocks.pop() if clocks else "steps"


def fitness_label(r: FitnessLike) -> str:
    """Such as "r = 1.5, active on 3 nodes", or the name of a fitness table."""
    return file_of(r) or ", ".join(
        filter(None, [("" if math.isnan(level_of(r)) else f"r = {level_of(r):g}"), where_active(r)])
    )
