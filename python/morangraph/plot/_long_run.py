"""Cooperation against the benefit, and abundance against the fitness or the mutation rate."""

from __future__ import annotations

import math
from collections.abc import Iterable

from .._batch.curve import CooperationCurve
from .._model.fitness import level_of
from .._model.rules import title_of, with_rule
from .._questions.abundance import AbundanceResult
from .._questions.answer import SOLVED
from ._axes import GREY, Axes, axes, finish, listed, literal, name_of
from ._series import Point, draw_series, fitness_label, is_wide


def cooperation_curve(curve: CooperationCurve, *, ax: Axes | None = None) -> Axes:
    """Draw the success of cooperators against the benefit of cooperation.

    Without mutation, the curves are the fixation probabilities of a cooperator and of a defector, and a dashed line is
    the prediction of weak selection for the cooperator, if there is one. With mutation, the curve is the abundance of
    cooperators. A dotted line marks the neutral value, and a grey band marks the 95% interval of the crossing.

    Parameters
    ----------
    curve : CooperationCurve
        The result of `morangraph.cooperation_curve`.
    {ax}

    Returns
    -------
    {drawn_on}

    Raises
    ------
    ValueError
        If the curve has no rows.
    ImportError
        If matplotlib is not installed.

    See Also
    --------
    abundance : Draw the abundance against r or the mutation rate.

    Examples
    --------
    >>> import morangraph as mg
    >>> ax = mg.plot.cooperation_curve(mg.cooperation_curve(mg.graphs.cycle(8), 0.05, [2, 3, 4]))
    >>> ax.get_xlabel()
    'benefit, for a cost of 1'
    """
    if not isinstance(curve, CooperationCurve):
        raise TypeError(f"expected a result of cooperation_curve, not {type(curve).__name__}")
    if not len(curve):
        raise ValueError("the curve has no rows, so there is nothing to draw")
    ax = axes(ax)
    has_mutation = curve.mutation is not None
    for name in ("abundance",) if has_mutation else ("cooperator", "defector"):
        columns = (curve[column].tolist() for column in ("benefit", name, f"{name}_low", f"{name}_high"))
        draw_series(ax, list(map(Point, *columns)), "cooperators" if has_mutation else name)
    neutral = 0.5 if has_mutation else 1 / curve.graph.n_nodes
    ax.axhline(neutral, color=GREY, linestyle=":", label="neutral")
    if not has_mutation and not math.isnan(curve["first_order"][0]):
        # The prediction may leave the range of a probability.
        low, high = ax.get_ylim()
        ax.plot(curve["benefit"], curve["first_order"], "--", color="black", linewidth=1, label="weak selection")
        ax.set_ylim(max(ax.get_ylim()[0], min(low, 0)), max(min(ax.get_ylim()[1], 1), high))
    if curve.crossing_low < curve.crossing_high:
        ax.axvspan(curve.crossing_low, curve.crossing_high, color=GREY, alpha=0.4, label="crossing")
    setting = f"{title_of(curve.rule)}, intensity {curve.intensity:g}"
    if has_mutation:
        setting += f", mutation {curve.mutation:g}"
    ax.set_title(f"{literal(name_of(curve.graph))}\n{setting}", fontsize="medium")
    return finish(ax, "benefit, for a cost of 1", "abundance" if has_mutation else "fixation probability")


def abundance(results: AbundanceResult | Iterable[AbundanceResult], *, ax: Axes | None = None) -> Axes:
    """Draw the long-run abundance of the mutant against r or against the mutation rate.

    The horizontal axis is r if the results have several values of r, and otherwise the mutation rate. Sampled results
    have bars for their 95% intervals.

    Parameters
    ----------
    results : AbundanceResult or iterable of AbundanceResult
        Results of `morangraph.abundance`. Results that differ in the graph, the rule, the bias, or the parameter that
        is not on the axis form separate curves.
    {ax}

    Returns
    -------
    {drawn_on}

    Raises
    ------
    ValueError
        If there are no results.
    ImportError
        If matplotlib is not installed.

    See Also
    --------
    cooperation_curve : Draw the abundance of cooperators against the benefit.

    Examples
    --------
    >>> import morangraph as mg
    >>> results = [mg.abundance(mg.graphs.star(6), 1.5, rate) for rate in (0.01, 0.1, 0.5)]
    >>> mg.plot.abundance(results).get_xlabel()
    'mutation rate'
    """
    found = listed(results, (AbundanceResult,), "abundance")
    levels = [level_of(result.r) for result in found]
    against_r = len(set(levels)) > 1 and not any(map(math.isnan, levels))
    curves: dict[str, list[Point]] = {}
    for result, level in zip(found, levels, strict=True):
        parts = [name_of(result.graph), f"mutation {result.mutation:g}" if against_r else fitness_label(result.r)]
        if result.bias != 0.5:
            parts.append(f"bias {result.bias:g}")
        x = level if against_r else result.mutation
        point = Point(x, result.value, result.low, result.high, result.method in SOLVED and result.converged)
        curves.setdefault(with_rule(", ".join(parts), result.rule), []).append(point)
    ax = axes(ax)
    for name, points in curves.items():
        draw_series(ax, sorted(points), literal(name))
    if is_wide(point.x for points in curves.values() for point in points):
        ax.set_xscale("log")
    return finish(ax, "mutant fitness r" if against_r else "mutation rate", "abundance of the mutant")
