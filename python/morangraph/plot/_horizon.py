"""Slow graphs: their refuges, and the answers at a finite time."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np

from .._graph import Graph, GraphLike, as_graph, structure
from .._model.rules import with_rule
from .._questions.horizon import HorizonResult, Occupancy
from .._questions.refuges import Refuges
from ._axes import Axes, axes, finish, listed, literal, name_of, require_matplotlib
from ._canvas import key
from ._edges import draw_edges
from ._network import (
    MISSING,
    Positions,
    canvas_for,
    check_drawable,
    draw_plain_nodes,
    draw_values,
    finish_drawing,
    shows_edges,
)
from ._series import draw_limits, fitness_label, is_wide

_QUANTITIES = {"survival": "chance that a mutant is left", "spread": "mean share that mutants hold"}
#: The panels of occupancy: in one row, and in all.
_PANELS_IN_A_ROW = 4
MOST_PANELS = 24
#: The least radius of a refuge's nodes, as a share of the picture.
_REFUGE_RADIUS = 0.011


def over_time(results: HorizonResult | Iterable[HorizonResult], *, ax: Axes | None = None) -> Axes:
    """Draw results of `survival` or of `spread` against the generations, each with its 95% band.

    Args:
        results: One result or several, all of the same quantity. A value that is not known is drawn as a limit.
        ax: The Axes to draw on. By default a new figure.
    """
    found = listed(results, (HorizonResult,), "survival or spread")
    if len({result.quantity for result in found}) > 1:
        raise ValueError("survival and spread cannot share an axis; draw each on its own")
    ax = axes(ax)
    for result in found:
        name = with_rule(f"{name_of(result.graph)}, {fitness_label(result.r)}", result.rule)
        (line,) = ax.plot(result.generations, result.value, "o-", markersize=3.5, label=literal(name))
        known = np.isfinite(result.value)
        if result.method != "exact":
            band: dict[str, Any] = {"color": line.get_color(), "alpha": 0.25}
            ax.fill_between(result.generations, result.low, result.high, where=known, linewidth=0, **band)
            ax.vlines(result.generations[known], result.low[known], result.high[known], color=line.get_color())
        limits = zip(result.generations[~known], result.high[~known], strict=True)
        draw_limits(ax, [(time, "v", high) for time, high in limits], line.get_color())
    if is_wide(time for result in found for time in result.generations):
        ax.set_xscale("log")
    if is_wide(value for result in found for value in result.value[np.isfinite(result.value)]):
        ax.set_yscale("log")
    else:
        ax.set_ylim(bottom=0)
    return finish(ax, "generations", _QUANTITIES[found[0].quantity])


def occupancy(
    g: GraphLike,
    result: Occupancy,
    *,
    positions: Positions = None,
    geographic: bool | None = None,
    axes: Sequence[Axes] | None = None,
) -> list[Axes]:
    """Draw a result of `occupancy`, with a panel for each time. All have one colour scale.

    Args:
        g: The graph that the result is about.
        result: What `occupancy` gave.
        positions: An (x, y) for each node, as for `graph`.
        geographic: Whether those are a longitude and a latitude, as for `graph`.
        axes: One Axes for each time. By default a new figure.

    Returns:
        The Axes of the panels.
    """
    from matplotlib.colors import Normalize

    (result,) = listed([result], (Occupancy,), "occupancy")
    network = _graph_of(g, result)
    panels = _new_panels(len(result.generations)) if axes is None else list(axes)
    if len(panels) != len(result.generations):
        raise ValueError(f"there are {len(result.generations)} times and {len(panels)} Axes; give one for each time")
    scale = Normalize(0, np.nanmax(result.value, initial=0) or 1)
    coloured = None
    for ax, time, values in zip(panels, result.generations, result.value, strict=True):
        canvas = canvas_for(network, positions, geographic, ax)
        if positions is None:
            positions = canvas.points
        if shows_edges(network, None, has_values=True):
            draw_edges(canvas, network)
        discs, keys = draw_values(canvas, values, scale)
        coloured = discs or coloured
        finish_drawing(canvas, network, None)
        if keys:
            canvas.legend(keys, len(keys))
        ax.set_title(f"after {time:,g} generation{'' if time == 1 else 's'}")
    if coloured:
        panels[0].figure.colorbar(coloured, ax=panels, shrink=0.7, label="chance of a mutant, if any is left")
    return panels


def panel_grid(count: int) -> tuple[int, int]:
    """The rows and the columns for so many panels."""
    if count > MOST_PANELS:
        raise ValueError(f"a picture can show {MOST_PANELS} times, not {count}; ask for fewer")
    rows = math.ceil(count / _PANELS_IN_A_ROW)
    return rows, math.ceil(count / rows)


def _new_panels(count: int) -> list[Axes]:
    require_matplotlib()
    from matplotlib import pyplot

    rows, columns = panel_grid(count)
    figure = pyplot.figure(figsize=(4.6 * columns, 4.8 * rows), layout="constrained")
    return [figure.add_subplot(rows, columns, panel + 1) for panel in range(count)]


def refuges(
    g: GraphLike,
    result: Refuges,
    *,
    positions: Positions = None,
    geographic: bool | None = None,
    ax: Axes | None = None,
) -> Axes:
    """Draw a graph with each of its refuges in a colour of its own, and the other nodes in grey.

    Args:
        g: The graph that the result is about.
        result: What `refuges` gave. The ten longest are drawn.
        positions: An (x, y) for each node, as for `graph`.
        geographic: Whether those are a longitude and a latitude, as for `graph`.
        ax: The Axes to draw on. By default a new figure.
    """
    from matplotlib import colormaps

    (result,) = listed([result], (Refuges,), "refuges")
    network = _graph_of(g, result)
    canvas = canvas_for(network, positions, geographic, ax)
    if shows_edges(network, None, has_values=True):
        draw_edges(canvas, network)
    draw_plain_nodes(canvas, MISSING)
    # The eighth of these colours is grey, like the other nodes.
    colours = [*(colormaps["tab10"](place) for place in range(10) if place != 7), "black"]
    keys = []
    for rank, (refuge, colour) in enumerate(zip(result, colours, strict=False), 1):
        centres = canvas.points[[structure(network).index(label) for label in refuge.nodes]]  # type: ignore[index]
        radius = max(canvas.radius, _REFUGE_RADIUS * canvas.span)
        # A small refuge is drawn above the larger ones.
        layer = 3 + 0.5 / len(centres)
        canvas.discs(
            centres, radius, facecolors=colour, edgecolors="white", linewidths=0.4, zorder=layer, gid=f"refuge {rank}"
        )
        holds = "for ever" if refuge.log_generations == math.inf else f"{refuge.generations:.2g} generations"
        size = f"{len(centres):,} node{'' if len(centres) == 1 else 's'}"
        keys.append(key(f"{rank}: {size}, {holds}", colour, "o", ""))
    finish_drawing(canvas, network, None)
    if keys:
        canvas.legend(keys, 2)
    return canvas.ax


def _graph_of(g: GraphLike, result: Occupancy | Refuges) -> Graph:
    network = as_graph(g)
    check_drawable(network)
    if structure(network).summary.digest != result.graph.digest:
        raise ValueError("the result is about another graph; give the one that it was computed for")
    return network
