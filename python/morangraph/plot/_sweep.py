"""A sweep, against whatever varies in it."""

from __future__ import annotations

import math
import os
import re
from collections.abc import Hashable
from typing import NamedTuple

from .._batch.sweep.table import Sweep, found_in
from .._model.fitness import level_of
from .._model.rules import with_rule
from .._questions.answer import Answer
from .._support.arguments import check_choice
from .._support.errors import warn
from ._axes import Axes, axes, finish, literal
from ._curves import active_nodes, draw_curves, point_of
from ._series import Point, axis_label, draw_series, fitness_label, is_wide, scale_to

_QUANTITIES = ("fixation_probability", "fixation_time")
#: There are this many colours. More graphs than that are not drawn as a curve each.
_MOST_CURVES = 10


class _Row(NamedTuple):
    place: int
    name: str
    found: dict[str, Answer | None]


def sweep(
    table: Sweep, quantity: str = "fixation_probability", *, against: str | None = None, ax: Axes | None = None
) -> Axes:
    """Draw a result of `sweep`, with 95% intervals. A value that is only known to be small is drawn as a limit.

    `quantity` is "fixation_probability" or "fixation_time". By default `against` is what varies: "r" for a few graphs
    at several r; otherwise "n_nodes", with a series for each family and r; and for graphs of one size
    "fixation_probability", which draws the time, or without times "graph", their position in the sweep.
    """
    if not isinstance(table, Sweep):
        raise TypeError(f"expected a result of sweep, not {type(table).__name__}")
    check_choice("quantity", quantity, _QUANTITIES)
    against = check_choice("against", against or _varying(table), ("r", "n_nodes", "fixation_probability", "graph"))
    quantity = "fixation_time" if against == "fixation_probability" else quantity
    if quantity == "fixation_time" and not table.times:
        raise ValueError("this sweep holds no times; call sweep with times=True")
    rows = [
        _Row(place, _short(name), dict(zip(_QUANTITIES, found, strict=True)))
        for name, (place, *found) in zip(table["graph"].tolist(), found_in(table), strict=True)
    ]
    drawn = [
        (row, found) for row in rows if (found := row.found[quantity]) and _point(row, found, against).can_be_drawn
    ]
    words = quantity.replace("_", " ")
    if not drawn:
        raise ValueError(f"no row has a known {words}, so there is nothing to draw")
    if len(drawn) < len(rows):
        warn(f"{len(rows) - len(drawn)} of {len(rows)} rows are not drawn: r is inf or the {words} is not known")
    ax = axes(ax)
    if against == "r":
        curves: dict[tuple[int, str, object], list[Answer]] = {}
        for row, found in drawn:
            curves.setdefault((row.place, with_rule(row.name, found.rule), active_nodes(found.r)), []).append(found)
        return draw_curves(ax, [(name, each) for (_, name, _), each in curves.items()], quantity)
    families = {_family(row.name) for row, _ in drawn}
    series: dict[str, list[Point]] = {}
    for row, found in drawn:
        family = [_family(row.name)] if 1 < len(families) <= _MOST_CURVES else []
        name = with_rule(", ".join([*family, fitness_label(found.r)]), found.rule)
        series.setdefault(name, []).append(_point(row, found, against))
    for name, points in series.items():
        joined = against == "n_nodes" and len({point.x for point in points}) == len(points)
        draw_series(ax, sorted(points), literal(name), joined)
    everything = [point for points in series.values() for point in points]
    scale_to(ax, everything, quantity)
    if against != "graph" and is_wide((point.x for point in everything), against):
        ax.set_xscale("log")
    x = {"n_nodes": "nodes", "graph": "position of the graph"}.get(against, "fixation probability")
    return finish(ax, x, axis_label(quantity, table.clock))


def panels_for(table: Sweep) -> tuple[str, ...]:
    """The quantities that show all of a sweep."""
    timed = any(time is not None and point_of(time, "fixation_time").can_be_drawn for _, _, time in found_in(table))
    return _QUANTITIES[: 1 + (timed and _varying(table) != "fixation_probability")]


def _varying(table: Sweep) -> str:
    sizes = {chance.graph.n_nodes for _, chance, _ in found_in(table) if chance}
    levels = {level for r in table.r if not math.isnan(level := level_of(r))}
    if levels and (table.n_graphs == 1 or (table.n_graphs <= _MOST_CURVES and len(levels) >= min(table.n_graphs, 3))):
        return "r"
    if len(sizes) > 1:
        return "n_nodes"
    return "fixation_probability" if any(time for _, _, time in found_in(table)) else "graph"


def _point(row: _Row, found: Answer, against: str) -> Point:
    point = point_of(found, None)
    chance = row.found["fixation_probability"]
    x = {"n_nodes": found.graph.n_nodes, "graph": row.place, "fixation_probability": chance.value if chance else 0}
    return point._replace(x=x.get(against, point.x))


def _short(name: Hashable) -> str:
    """A file goes by its name alone, since pictures get published."""
    if not isinstance(name, str):
        return f"graph {name}"
    return os.path.basename(name) if os.path.isfile(re.sub(r":\d+$", "", name)) else name


def _family(name: str) -> str:
    """What is left of "star(10)" or "many.g6:3" without its numbers."""
    return re.sub(r"\(.*\)$|[ :_-]*\d+$", "", name)
