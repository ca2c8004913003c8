"""A probability or a time against r."""

from __future__ import annotations

import math
from collections.abc import Hashable, Iterable, Sequence
from itertools import cycle
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from .._model.fitness import Fitness, FitnessLike, level_of, where_active
from .._model.rules import check_rule, with_rule
from .._model.summary import GraphSummary
from .._questions import answer
from .._questions.answer import SOLVED
from .._questions.estimate import EstimateResult
from .._questions.exact import ExactResult
from .._questions.fixation_time import TimeResult
from .._questions.probability import ProbabilityResult
from .._questions.simulate import SimulationResult
from .._solving.well_mixed import WellMixed
from .._support.arguments import check_choice
from .._support.results import QUANTITIES
from .._support.warning import warn
from ._axes import GREY, Axes, axes, finish, listed, literal, name_of
from ._series import Point, axis_label, draw_series, is_wide, one_clock, scale_to

Answer: TypeAlias = ProbabilityResult | TimeResult | ExactResult | SimulationResult | EstimateResult
#: The results that hold one quantity only.
_ONLY = {ProbabilityResult: "fixation_probability", EstimateResult: "fixation_probability", TimeResult: "fixation_time"}
#: Beside a single r, the well-mixed curve reaches this factor each way.
_AROUND_ONE_R = 1.25
#: The fewest and the most points of that curve.
_POINTS = (16, 200)
#: Within those limits, its nodes times its points are kept below this.
_MOST_TERMS = 10**7


class _Series(NamedTuple):
    graph: GraphSummary
    rule: str
    start: str | tuple[Hashable, ...]
    #: The nodes on which a `Fitness` gives mutants their r.
    active: Hashable


def against_r(
    results: Answer | Iterable[Answer],
    quantity: str = "fixation_probability",
    *,
    label: str | None = None,
    well_mixed: bool = True,
    ax: Axes | None = None,
) -> Axes:
    """Draw the fixation probability or a mean time against the mutant's fitness r.

    Results with the same graph, rule and start form one series. Sampled results have bars for their intervals. A result
    whose interval is too wide to support a value is drawn as an upper or lower limit. An axis is logarithmic if its
    values span a wide range.

    Parameters
    ----------
    results : result or iterable of results
        Results of `morangraph.fixation_probability`, `morangraph.fixation_time`, `morangraph.exact`,
        `morangraph.simulate` or `morangraph.estimate`, in any mixture.
    quantity : str, default "fixation_probability"
        ``"fixation_probability"``, ``"absorption_time"``, ``"fixation_time"`` or ``"extinction_time"``. If all the
        results come from `morangraph.fixation_time`, the default draws their times.
    label : str, optional
        The name to show in the legend. By default it is the name of the graph.
    well_mixed : bool, default True
        Whether to add the curve of the complete graph with the same number of nodes and of mutants, under the same
        rule. That curve is drawn only if r is the same on all nodes and any times are in steps.
    {ax}

    Returns
    -------
    {drawn_on}

    Raises
    ------
    ValueError
        If no result can be drawn, or if the times were measured on different clocks.
    ImportError
        If matplotlib is not installed.

    Warns
    -----
    MoranWarning
        If some results are left out, because r is infinite or varies by node, or the quantity is not known.

    See Also
    --------
    sweep : Draw a table of results for many r or many graphs.
    ratios : Draw the ratios to the well-mixed population.

    Examples
    --------
    >>> import morangraph as mg
    >>> results = [mg.exact(mg.graphs.star(10), r) for r in (0.8, 1, 1.5, 2)]
    >>> ax = mg.plot.against_r(results, "absorption_time")
    >>> ax.get_ylabel()
    'absorption time (steps)'
    """
    check_choice("quantity", quantity, QUANTITIES)
    kinds = (*_ONLY, ExactResult, SimulationResult)
    found: list[Answer] = listed(results, kinds, "fixation_probability, fixation_time, exact, simulate or estimate")
    if quantity == "fixation_probability" and all(isinstance(result, TimeResult) for result in found):
        quantity = "fixation_time"
    words = quantity.replace("_", " ")
    kept = [a for a in found if point_of(a, quantity).can_be_drawn]
    if not kept:
        raise ValueError(f"no result has one finite r and a known {words}, so there is nothing to draw")
    if len(kept) < len(found):
        warn(
            f"{len(found) - len(kept)} of {len(found)} results are not drawn: r is inf or varies by node, or the "
            f"{words} is not known"
        )
    groups: dict[_Series, list[Answer]] = {}
    for result in kept:
        groups.setdefault(
            _Series(result.graph, check_rule(result.rule), result.start, active_nodes(result.r)), []
        ).append(result)

    several_starts = len({series.start for series in groups}) > 1
    curves = []
    for series, members in groups.items():
        name = with_rule(name_of(series.graph) if label is None else label, series.rule)
        curves.append((f"{name}, {_start(series)}" if several_starts else name, members))
    return draw_curves(axes(ax), curves, quantity, well_mixed)


def draw_curves(
    ax: Axes, curves: Sequence[tuple[str, Sequence[Answer | answer.Answer]]], quantity: str, well_mixed: bool = True
) -> Axes:
    """Each curve is a name and its results, all of which can be drawn."""
    everything: list[Point] = []
    for name, results in curves:
        everything += (points := sorted(point_of(result, quantity) for result in results))
        draw_series(ax, points, literal(", ".join(filter(None, [name, where_active(results[0].r)]))))
    clock = "steps" if quantity == "fixation_probability" else one_clock(r for _, each in curves for r in each)
    low = min(everything).x
    high = max(everything).x
    low, high = (low, high) if low < high else (low / _AROUND_ONE_R, low * _AROUND_ONE_R)
    scale_to(ax, everything, quantity)
    firsts = [each[0] for _, each in curves if well_mixed and clock == "steps" and not where_active(each[0].r)]
    for mixed in dict.fromkeys(
        WellMixed(one.graph.n_nodes, _mutants(one), 1.0, check_rule(one.rule)) for one in firsts
    ):
        _draw_well_mixed(ax, mixed, quantity, low, high)
    if is_wide((low, high)):
        ax.set_xscale("log")
    return finish(ax, "mutant fitness r", axis_label(quantity, clock))


def point_of(result: Answer | answer.Answer, quantity: str | None) -> Point:
    """At x = r. With no `quantity`, the result must hold only one."""
    if type(result) in _ONLY:
        found: Any = result if quantity in (None, _ONLY[type(result)]) else None
    else:
        found = getattr(result, quantity or "")
    if found is None:
        return Point(level_of(result.r), math.nan, math.nan, math.nan)
    if isinstance(found, float):
        return Point(level_of(result.r), found, found, found, exact=True)
    return Point(level_of(result.r), found.value, found.low, found.high, result.method in SOLVED and found.converged)


def active_nodes(r: FitnessLike) -> Hashable:
    if not isinstance(r, Fitness) or isinstance(r.mutant, float):
        return None
    return frozenset(r.mutant) if isinstance(r.mutant, dict) else (r.mutant != 1).tobytes()


def _mutants(result: Answer | answer.Answer) -> int:
    return 1 if isinstance(result.start, str) else len(result.start)


def _start(series: _Series) -> str:
    if isinstance(series.start, str):
        return f"{series.start} start"
    return "from " + (", ".join(map(str, series.start)) if len(series.start) <= 3 else f"{len(series.start)} nodes")


def _draw_well_mixed(ax: Axes, mixed: WellMixed, quantity: str, low: float, high: float) -> None:
    """An earlier call's curve for the same population is drawn again, over both ranges of r."""
    identity = f"well-mixed {mixed.rule} {mixed.mutants} {mixed.n}"
    for line in [line for line in ax.lines if line.get_gid() == identity]:
        drawn = np.asarray(line.get_xdata())
        low = min(low, drawn[0])
        high = max(high, drawn[-1])
        line.remove()
    # The curves of a large population bend sharply at r = 1.
    count = int(np.clip(_MOST_TERMS // mixed.n, *_POINTS))
    r = np.union1d(np.geomspace(low, high, count), np.clip(1.0, low, high))
    values = [mixed._replace(r=fitness).quantities()[quantity] for fitness in r.tolist()]
    ax.plot(r, values, color=GREY, linewidth=1.2, zorder=1, gid=identity)
    kinds: dict[tuple[str, int], dict[int, Any]] = {}
    for line in ax.lines:
        if (words := (line.get_gid() or "").split())[:1] == ["well-mixed"]:
            kinds.setdefault((words[1], int(words[2])), {})[int(words[3])] = line
    # Populations that differ only in size share their dashes and their entry in the legend.
    for dashes, ((rule, mutants), lines) in zip(cycle(("--", ":", "-.")), kinds.items(), strict=False):
        sizes = " to ".join(f"{n:,}" for n in sorted({min(lines), max(lines)}))
        name = with_rule(f"well-mixed, N = {sizes}" + (f", {mutants:,} mutants" if mutants > 1 else ""), rule)
        for n, line in lines.items():
            line.set(linestyle=dashes, label=name if n == min(lines) else "_")
