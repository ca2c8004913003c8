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
    """Draw the survival or the spread of a mutant against the number of generations.

    Sampled curves have their 95% intervals as a band. A value that is only known to be small is drawn as an upper
    limit. An axis is logarithmic if its values span more than a factor of 30.

    Parameters
    ----------
    results : HorizonResult or iterable of HorizonResult
        Results of `morangraph.survival`, or results of `morangraph.spread`. Each gives one curve.
    {ax}

    Returns
    -------
    {drawn_on}

    Raises
    ------
    ValueError
        If results of survival and of spread are mixed.
    ImportError
        If matplotlib is not installed.

    See Also
    --------
    occupancy : Draw where the mutants are at each time.

    Examples
    --------
    >>> import morangraph as mg
    >>> ax = mg.plot.over_time(mg.survival(mg.graphs.fan(3), 1.5, [1, 3, 10, 30]))
    >>> ax.get_xlabel()
    'generations'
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
    """Draw each node's probability of being a mutant, in one panel for each time.

    The probabilities are conditional on some mutant being left. All panels share one colour scale.

    Parameters
    ----------
    g : Graph
        The graph for which `result` was computed.
    result : Occupancy
        The result of `morangraph.occupancy`.
    {places}
    axes : sequence of matplotlib.axes.Axes, optional
        The axes to draw on, one for each time. By default a new figure is made, which can hold up to 24 panels.

    Returns
    -------
    list of matplotlib.axes.Axes
        The panels, in the order of the times.

    Raises
    ------
    ValueError
        If the result belongs to another graph, or if there is not one panel for each time.
    TooLargeError
        If the graph has more than 500,000 nodes or edges.
    ImportError
        If matplotlib is not installed.

    See Also
    --------
    graph : Colour the nodes by any values.
    over_time : Draw survival or spread against time.

    Examples
    --------
    >>> import morangraph as mg
    >>> ring = mg.graphs.cycle(8)
    >>> panels = mg.plot.occupancy(ring, mg.occupancy(ring, 2, [1, 5], start=0))
    >>> len(panels)
    2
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
    """Draw a graph with each refuge in its own colour, and the other nodes in grey.

    The legend gives the size and the holding time of each refuge.

    Parameters
    ----------
    g : Graph
        The graph for which `result` was computed.
    result : Refuges
        The result of `morangraph.refuges`. The ten refuges with the longest holding times are drawn.
    {places}
    {ax}

    Returns
    -------
    {drawn_on}

    Raises
    ------
    ValueError
        If the result belongs to another graph.
    TooLargeError
        If the graph has more than 500,000 nodes or edges.
    ImportError
        If matplotlib is not installed.

    See Also
    --------
    graph : Colour the nodes by any values.

    Examples
    --------
    >>> import morangraph as mg
    >>> graph = mg.graphs.four_column(5)
    >>> ax = mg.plot.refuges(graph, mg.refuges(graph, limit=2))
    >>> len(ax.get_legend().get_texts())
    2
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
