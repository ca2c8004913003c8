"""A sweep, against whatever varies in it."""

from __future__ import annotations

import math
from collections.abc import Hashable, Sequence
from typing import Any, NamedTuple

from .._batch.sweep.table import Sweep, found_in
from .._model.fitness import level_of
from .._model.rules import with_rule
from .._questions.answer import Answer
from .._support.arguments import check_choice
from .._support.warning import warn
from ._axes import Axes, axes, finish, literal
from ._curves import active_nodes, draw_curves, point_of
from ._families import MOST_CURVES, families_of, short_name
from ._series import Point, axis_label, draw_series, fitness_label, is_wide, plain_log_ticks, scale_to

_QUANTITIES = ("fixation_probability", "fixation_time")
#: Against N, an axis is logarithmic if its values span more than this factor, so that a power of N is a straight line.
_WIDE_AGAINST_SIZE = 8


class _Row(NamedTuple):
    place: int
    key: Hashable
    found: dict[str, Answer | None]


class _Series(NamedTuple):
    family: str
    #: The fitness and the rule, in words and by their number among those of the sweep.
    label: str
    setting: int


def sweep(
    table: Sweep, quantity: str = "fixation_probability", *, against: str | None = None, ax: Axes | None = None
) -> Axes:
    """Draw a sweep against r, against the number of nodes, or as time against probability.

    Sampled values have bars for their 95% intervals. A value that is only known to be small is drawn as an upper limit.

    Parameters
    ----------
    table : Sweep
        The result of `morangraph.sweep`.
    quantity : {"fixation_probability", "fixation_time"}, default "fixation_probability"
        The quantity on the vertical axis. Times need a sweep with ``times=True``.
    against : {"r", "n_nodes", "fixation_probability", "graph"}, optional
        The horizontal axis. ``"r"`` draws a curve for each graph and rule, beside the well-mixed population.
        ``"n_nodes"`` draws a series for each family of graphs, r and rule. ``"fixation_probability"`` draws the
        fixation time, whatever `quantity` is. ``"graph"`` is the position of the graph in the sweep.

        The default is ``"r"`` for one graph, for two graphs at several r, and for up to ten graphs at three or more r.
        Otherwise it is ``"n_nodes"`` if the sizes differ, then ``"fixation_probability"`` if there are times, and
        then ``"graph"``.
    {ax}

    Returns
    -------
    {drawn_on}

    Raises
    ------
    ValueError
        If times are asked for and the sweep has none, or if no row can be drawn.
    ImportError
        If matplotlib is not installed.

    Warns
    -----
    MoranWarning
        If some rows are left out, because r is infinite or the value is not known.

    See Also
    --------
    morangraph.sweep : Compute the table.
    against_r : Draw separate results against r.

    Notes
    -----
    The family of a graph comes from its name in the sweep:

    - Graphs in a list belong to the family of their generator, such as ``star``, or of their file.
    - A key such as ``"star 10"`` or ``("star", 10)`` belongs to the family that its text names.
    - In a tuple with several numbers, the one that follows N most closely is taken as the size. The others divide the
      family, so keys ``("regular", degree, size)`` give a series for each degree, unless that makes over ten families.
    - A key with no text is treated like a graph in a list.

    Each family has one colour. Markers and dashes tell its values of r and its rules apart. With a single r and rule,
    they tell the families apart. More than ten families are drawn as one. The points of a series are joined if no two
    have the same N.

    Against N, each axis is logarithmic if its values span more than a factor of 8. An axis of probabilities stays
    linear if it shows an upper limit.

    Examples
    --------
    >>> import morangraph as mg
    >>> graphs = {(family, n): getattr(mg.graphs, family)(n) for family in ("star", "complete") for n in (5, 20, 80)}
    >>> ax = mg.plot.sweep(mg.sweep(graphs, 1.5, times=True), "fixation_time")
    >>> ax.get_legend_handles_labels()[1], ax.get_xscale(), ax.get_yscale()
    (['star, r = 1.5', 'complete, r = 1.5'], 'log', 'log')
    """
    if not isinstance(table, Sweep):
        raise TypeError(f"expected a result of sweep, not {type(table).__name__}")
    check_choice("quantity", quantity, _QUANTITIES)
    against = check_choice("against", against or _varying(table), ("r", "n_nodes", "fixation_probability", "graph"))
    quantity = "fixation_time" if against == "fixation_probability" else quantity
    if quantity == "fixation_time" and not table.times:
        raise ValueError("this sweep holds no times; call sweep with times=True")
    rows = [
        _Row(place, key, dict(zip(_QUANTITIES, found, strict=True)))
        for key, (place, *found) in zip(table["graph"].tolist(), found_in(table), strict=True)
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
            name = with_rule(short_name(row.key), found.rule)
            curves.setdefault((row.place, name, active_nodes(found.r)), []).append(found)
        return draw_curves(ax, [(name, each) for (_, name, _), each in curves.items()], quantity)
    points = _draw_families(ax, drawn, against)
    factor = _WIDE_AGAINST_SIZE if against == "n_nodes" else None
    scale_to(ax, points, quantity, factor)
    if against != "graph" and is_wide((point.x for point in points), against, factor):
        ax.set_xscale("log")
    elif against != "fixation_probability" and ax.get_xscale() == "linear":
        ax.locator_params(axis="x", integer=True)
    if against == "n_nodes":
        plain_log_ticks(ax)
    x = {"n_nodes": "nodes", "graph": "position of the graph"}.get(against, "fixation probability")
    return finish(ax, x, axis_label(quantity, table.clock))


def _draw_families(ax: Axes, drawn: Sequence[tuple[_Row, Answer]], against: str) -> list[Point]:
    """Draws a series for each family and setting, where a setting is a fitness and a rule. Returns all the points."""
    families = families_of([(row.key, found.graph) for row, found in drawn])
    settings: dict[tuple[str, Hashable], int] = {}
    series: dict[_Series, list[Point]] = {}
    for family, (row, found) in zip(families, drawn, strict=True):
        label = with_rule(fitness_label(found.r), found.rule)
        setting = settings.setdefault((label, active_nodes(found.r)), len(settings))
        series.setdefault(_Series(family, label, setting), []).append(_point(row, found, against))
    colours: dict[Hashable, Any] = {}
    for (family, label, setting), points in series.items():
        # A family keeps one colour in all settings. If there is only one family, the colours tell the settings apart.
        owner = family or setting
        if len(settings) == 1:
            # Each family gets its own markers and dashes, so that two with equal values can both be seen.
            variant = len(colours)
        elif family:
            variant = setting
        else:
            variant = setting // MOST_CURVES
        joined = against == "n_nodes" and len({point.x for point in points}) == len(points)
        name = literal(f"{family}, {label}" if family else label)
        colours[owner] = draw_series(ax, sorted(points), name, joined, colours.get(owner), variant)
    return [point for points in series.values() for point in points]


def panels_for(table: Sweep) -> tuple[str, ...]:
    """The quantities that show all of a sweep."""
    timed = any(time is not None and point_of(time, "fixation_time").can_be_drawn for _, _, time in found_in(table))
    return _QUANTITIES[: 1 + (timed and _varying(table) != "fixation_probability")]


def _varying(table: Sweep) -> str:
    sizes = {chance.graph.n_nodes for _, chance, _ in found_in(table) if chance}
    levels = {level for r in table.r if not math.isnan(level := level_of(r))}
    if levels and (table.n_graphs == 1 or (table.n_graphs <= MOST_CURVES and len(levels) >= min(table.n_graphs, 3))):
        return "r"
    if len(sizes) > 1:
        return "n_nodes"
    return "fixation_probability" if any(time for _, _, time in found_in(table)) else "graph"


def _point(row: _Row, found: Answer, against: str) -> Point:
    point = point_of(found, None)
    chance = row.found["fixation_probability"]
    x = {"n_nodes": found.graph.n_nodes, "graph": row.place, "fixation_probability": chance.value if chance else 0}
    return point._replace(x=x.get(against, point.x))
