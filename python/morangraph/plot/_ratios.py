"""A comparison with the well-mixed population."""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from .._batch.comparison import Comparison
from .._model.rules import with_rule
from .._support.arguments import check_choice
from .._support.digits import WIDEST
from .._support.warning import warn
from ._axes import BLUE, GREY, ORANGE, Axes, axes, finish, literal, name_of
from ._series import draw_limits, is_wide

_COLOURS = {"amplifies": BLUE, "suppresses": ORANGE, "same": "black", "undecided": GREY}
#: An axis that reaches fewer decades than this from 1 has room for more ticks.
_FEW_DECADES = 5


def ratios(comparison: Comparison, quantity: str = "fixation_probability", *, ax: Axes | None = None) -> Axes:
    """Draw the ratio of a graph's value to that of the well-mixed population, against r.

    Each point has a bar for its 95% interval, or is drawn as a limit if only a bound is known. The vertical axis is
    logarithmic, and is compressed further for ratios above 10 or below 0.1.

    Parameters
    ----------
    comparison : Comparison
        The result of `morangraph.compare`.
    quantity : {"fixation_probability", "fixation_time"}, default "fixation_probability"
        The quantity to compare. Probabilities are coloured by their verdict, and a cross marks each r at which the
        ratio crosses 1. Times need a comparison with ``times=True``.
    {ax}

    Returns
    -------
    {drawn_on}

    Raises
    ------
    ValueError
        If times are asked for and the comparison has none, or if no ratio can be drawn.
    ImportError
        If matplotlib is not installed.

    Warns
    -----
    MoranWarning
        If some values are left out, because r is infinite or the ratio is not known.

    See Also
    --------
    against_r : Draw the values themselves.

    Examples
    --------
    >>> import morangraph as mg
    >>> ax = mg.plot.ratios(mg.compare(mg.graphs.star(10), [0.8, 1.1, 1.5, 2]))
    >>> ax.get_legend_handles_labels()[1]
    ['well-mixed', 'amplifies']
    """
    if not isinstance(comparison, Comparison):
        raise TypeError(f"expected a result of compare, not {type(comparison).__name__}")
    timed = check_choice("quantity", quantity, ("fixation_probability", "fixation_time")) == "fixation_time"
    r = np.array(comparison.r)
    value, low, high = _log_ratios(comparison, timed)
    with np.errstate(invalid="ignore"):
        supported = np.isfinite(value) & (high - low <= math.log10(WIDEST))
    limits = np.where(np.isfinite(high), high, low)
    value = np.where(supported, value, limits)
    markers = np.where(np.isfinite(high), "v", "^")
    low = np.where(supported, low, value)
    high = np.where(supported, high, value)
    drawn = np.isfinite(r) & np.isfinite(value)
    if not drawn.any():
        raise ValueError("no r of this comparison is finite and has a known ratio, so there is nothing to draw")
    if not drawn.all():
        warn(f"{np.sum(~drawn)} of {len(r)} values are not drawn: r is inf or the ratio is not known")
    ax = axes(ax)
    ends = np.concatenate([[0], value[drawn], low[drawn], high[drawn]])
    bottom = ends.min()
    top = ends.max()
    _scale(ax, bottom, top)
    ax.axhline(0, linestyle="--", color=GREY, linewidth=1.2, zorder=1, label="well-mixed")
    ax.axvline(1, color="#dddddd", linewidth=1, zorder=0)
    names = np.array(["with 95% interval"] * len(r) if timed else comparison.verdicts)
    reach = np.array([value - low, high - value])
    for name in dict.fromkeys(names[drawn]):
        chosen = drawn & (names == name) & supported
        limited = drawn & (names == name) & ~supported
        colour = _COLOURS.get(name, BLUE)
        ax.errorbar(
            r[chosen], value[chosen], np.maximum(reach[:, chosen], 0), fmt="o", markersize=5, color=colour, label=name
        )
        draw_limits(ax, list(zip(r[limited], markers[limited], value[limited], strict=True)), colour)
    crossings = [crossing for crossing in comparison.crossings if not np.isnan(crossing)]
    if crossings and not timed:
        ax.plot(crossings, np.zeros(len(crossings)), "x", color="black", label="crossing")
    if is_wide(r[drawn]):
        ax.set_xscale("log")
    ax.set_title(literal(with_rule(name_of(comparison.graph), comparison.rule)), fontsize="medium")
    return finish(ax, "mutant fitness r", f"{quantity.replace('_', ' ')} relative to well-mixed")


def _log_ratios(comparison: Comparison, timed: bool) -> Any:
    """The values, lower ends and upper ends, in decades."""
    if not timed:
        logs = np.array([(each.log_value, each.log_low, each.log_high) for each in comparison.probability]).T
        return (logs - comparison.log_well_mixed) / math.log(10)
    if comparison.time is None or comparison.well_mixed_time is None:
        raise ValueError("this comparison holds no times; call compare with times=True")
    with np.errstate(divide="ignore", invalid="ignore"):
        times = np.array([(each.value, each.low, each.high) for each in comparison.time]).T
        return np.log10(times / comparison.well_mixed_time)


def _scale(ax: Axes, bottom: float, top: float) -> None:
    """An axis in decades that is labelled with the ratios themselves."""
    from matplotlib.ticker import FuncFormatter, MaxNLocator

    span = max(top - bottom, 0.01)
    if span < 1:
        ticks = np.array(MaxNLocator(6).tick_values(10 ** (bottom - span / 8), 10 ** (top + span / 8)))
        ticks = np.union1d(np.log10(ticks[ticks > 0]).round(12), [0])
    else:
        inner = np.log10([0.1, 0.2, 0.5, 1, 2, 5, 10] if max(top, -bottom) < _FEW_DECADES else [0.1, 0.3, 1, 3, 10])
        outer = [step * 10**power for power in range(7) for step in (2, 5, 10)]
        ticks = np.unique([*inner, *outer, *np.negative(outer)])
    ax.set_yscale("symlog", linthresh=1, linscale=0.9)
    ax.set_yticks(ticks)
    ax.yaxis.set_major_formatter(FuncFormatter(lambda log, _: f"{10**log:.5g}" if abs(log) < 3 else f"1e{log:.0f}"))
    ax.set_ylim(
        bottom - max(min(span, 2) / 10, -bottom / 5 * (bottom < -1)), top + max(min(span, 2) / 10, top / 5 * (top > 1))
    )
