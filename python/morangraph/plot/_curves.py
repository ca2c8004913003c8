"""A probability or a time against r."""

from __future__ import annotations

import math
from collections.abc import Hashable, Iterable
from typing import TYPE_CHECKING, Any, NamedTuple, TypeAlias

import numpy as np

from .._answers.answer import SOLVED
from .._answers.estimate import EstimateResult
from .._answers.exact import ExactResult
from .._answers.fixation_time import TimeResult
from .._answers.probability import ProbabilityResult
from .._answers.simulate import SimulationResult
from .._answers.well_mixed import WellMixed
from .._model.rules import with_rule
from .._support.arguments import check_choice
from .._support.errors import warn
from .._support.results import QUANTITIES, GraphSummary
from ._axes import GREY, axes, finish, listed, literal, name_of

if TYPE_CHECKING:
    from matplotlib.axes import Axes

Answer: TypeAlias = ProbabilityResult | TimeResult | ExactResult | SimulationResult | EstimateResult
#: The results that hold one quantity only.
_ONLY = {ProbabilityResult: "fixation_probability", EstimateResult: "fixation_probability", TimeResult: "fixation_time"}


class _Series(NamedTuple):
    graph: GraphSummary
    rule: str
    start: str | tuple[Hashable, ...]


def against_r(
    results: Answer | Iterable[Answer],
    quantity: str = "fixation_probability",
    *,
    label: str | None = None,
    well_mixed: bool = True,
    ax: Axes | None = None,
) -> Axes:
    """Draw one quantity against r: exact results as lines, and sampled ones as points.

    Each point has its interval. Results with the same graph, rule and start share a colour, and `label` replaces the
    graph's name in the legend. `well_mixed` adds the complete graph with as many nodes and mutants, under the same
    rule. `quantity` is "fixation_probability", "absorption_time", "fixation_time" or "extinction_time". Results
    of `fixation_time` alone are drawn as times without being asked.
    """
    check_choice("quantity", quantity, QUANTITIES)
    kinds = (*_ONLY, ExactResult, SimulationResult)
    found: list[Answer] = listed(results, kinds, "fixation_probability, fixation_time, exact, simulate or estimate")
    if quantity == "fixation_probability" and all(isinstance(result, TimeResult) for result in found):
        quantity = "fixation_time"
    words = quantity.replace("_", " ")
    kept = sorted((a for a in found if can_draw(a, quantity)), key=lambda a: a.r)
    if not kept:
        raise ValueError(f"no result has a finite r and a known {words}, so there is nothing to draw")
    if len(kept) < len(found):
        warn(f"{len(found) - len(kept)} of {len(found)} results are not drawn: r is inf or the {words} is not known")
    groups: dict[_Series, list[Answer]] = {}
    for result in kept:
        groups.setdefault(_Series(result.graph, result.rule, result.start), []).append(result)

    ax = axes(ax)
    several_starts = len({series.start for series in groups}) > 1
    for series, members in groups.items():
        name = _with_rule(name_of(series.graph) if label is None else label, series.rule)
        _draw(ax, members, quantity, literal(f"{name}, {_start(series)}" if several_starts else name))
    low, high = (kept[0].r, kept[-1].r) if kept[0].r < kept[-1].r else (kept[0].r / 1.25, kept[0].r * 1.25)
    if well_mixed:
        for n, mutants, rule in dict.fromkeys((s.graph.n_nodes, _mutants(s), s.rule) for s in groups):
            _draw_well_mixed(ax, n, mutants, rule, quantity, low, high)
    if high > 30 * low:
        ax.set_xscale("log")
    heights = np.concatenate([np.asarray(line.get_ydata(), dtype=float) for line in ax.lines])
    if 0 < heights.min() < heights.max() / (1e4 if quantity == "fixation_probability" else 50):
        ax.set_yscale("log")
    return finish(ax, "mutant fitness r", words if quantity == "fixation_probability" else f"{words} (steps)")


def can_draw(result: Answer, quantity: str) -> bool:
    return result.r < math.inf and not math.isnan(_point(result, quantity)[0])


def _point(result: Answer, quantity: str) -> tuple[float, float, float]:
    """The value and the ends of its interval, or NaN."""
    if type(result) in _ONLY:
        found: Any = result if quantity == _ONLY[type(result)] else None
    else:
        found = getattr(result, quantity)
    if found is None:
        return math.nan, math.nan, math.nan
    return (found, found, found) if isinstance(found, float) else (found.value, found.low, found.high)


def _is_solved(result: Answer) -> bool:
    return isinstance(result, ExactResult) or result.method in SOLVED


def _with_rule(name: str, rule: str) -> str:
    return with_rule(name, rule)


def _mutants(series: _Series) -> int:
    return 1 if isinstance(series.start, str) else len(series.start)


def _start(series: _Series) -> str:
    if isinstance(series.start, str):
        return f"{series.start} start"
    return "from " + (", ".join(map(str, series.start)) if len(series.start) <= 3 else f"{len(series.start)} nodes")


def _draw(ax: Axes, results: list[Answer], quantity: str, name: str) -> None:
    solved = [result for result in results if _is_solved(result)]
    sampled = [result for result in results if not _is_solved(result)]
    name = f" {name}" if name.startswith("_") else name  # a legend hides labels that start with an underscore
    colour = None
    if solved:
        r, values = [result.r for result in solved], [_point(result, quantity)[0] for result in solved]
        (line,) = ax.plot(r, values, marker="." if len(solved) < 8 else "", label=f"{name} (exact)")
        colour = line.get_color()
    if sampled:
        r = [result.r for result in sampled]
        value, low, high = np.array([_point(result, quantity) for result in sampled]).T
        unbounded = np.isinf(high)
        reach = np.maximum([value - low, np.where(unbounded, 0, high - value)], 0)
        bars = ax.errorbar(r, value, reach, fmt="o", markersize=4, color=colour, label=f"{name} (simulated)")
        if unbounded.any():
            style: dict[str, Any] = {"color": bars.lines[0].get_color(), "label": "no upper limit"}
            ax.plot(np.array(r)[unbounded], value[unbounded], "^", markersize=9, **style)


def _draw_well_mixed(ax: Axes, n: int, mutants: int, rule: str, quantity: str, low: float, high: float) -> None:
    name = _with_rule(f"well-mixed, N = {n:,}" + (f", {mutants:,} mutants" if mutants > 1 else ""), rule)
    earlier = [line for line in ax.lines if line.get_gid() == "well-mixed"]
    for line in earlier:
        if line.get_label() == name:
            drawn = np.asarray(line.get_xdata())
            low, high = min(low, drawn[0]), max(high, drawn[-1])
            line.remove()
    # The curves of a large population bend sharply at r = 1.
    r = np.union1d(np.geomspace(low, high, max(16, min(200, 10**7 // n))), np.clip(1.0, low, high))
    values = [WellMixed(n, mutants, fitness, rule).quantities()[quantity] for fitness in r.tolist()]
    others = sum(line.get_label() != name for line in earlier)
    dashes = ("--", ":", "-.")[others % 3]
    ax.plot(r, values, linestyle=dashes, color=GREY, linewidth=1.2, zorder=1, label=name, gid="well-mixed")
