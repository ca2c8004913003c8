"""A drawing of a graph, with its nodes coloured by values."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Mapping
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .._graph import Graph, GraphLike, as_graph, structure
from .._model.labels import is_instance, labelled_items
from .._support.errors import TooLargeError
from ._axes import Axes, axes, literal
from ._canvas import Canvas, check_geographic, key
from ._edges import draw_edges
from ._layout import layout

Positions: TypeAlias = ArrayLike | Mapping[Any, Any] | None
#: The headings that mark positions as geographic.
LONGITUDES = ("longitude", "lon", "long", "lng", "decimallongitude")
LATITUDES = ("latitude", "lat", "decimallatitude")
MOST_EDGES = 500_000
_MOST_LABELS = 40
_LONGEST_LABEL = 30
#: More edges than this would hide the colours of the nodes.
_MOST_EDGES_BESIDE_VALUES = 10_000
#: More nodes than this may overlap, so the highest values are drawn on top.
_MOST_APART = 200
_PLAIN = "#cfe3f2"
MISSING = "#d9d9d9"


def graph(
    g: GraphLike,
    values: ArrayLike | Mapping[Any, float] | None = None,
    *,
    label: str | None = None,
    log: bool | None = None,
    positions: Positions = None,
    geographic: bool | None = None,
    edges: bool | None = None,
    node_labels: bool | None = None,
    ax: Axes | None = None,
) -> Axes:
    """Draw a graph, and optionally colour its nodes by values.

    One-way edges are orange arrows, two-way edges are dark lines, and self-loops are rings. An edge is drawn fainter
    the smaller its weight is, relative to the heaviest edge from the same node.

    Parameters
    ----------
    {g}
    values : array_like or mapping, optional
        A number for each node, in the order of ``g.nodes`` or by label. A node whose value is NaN or infinite is grey,
        for "not known". On a logarithmic scale, a node whose value is 0 is white.
    label : str, optional
        The title of the colour bar.
    log : bool, optional
        Whether the colour scale is logarithmic. By default it is if no value is negative and the positive values span
        more than a factor of 100.
    {places}
    edges : bool, optional
        Whether to draw the edges. By default they are drawn, unless there are `values` and more than 10,000 edges.
    node_labels : bool, optional
        Whether to write the labels of the nodes. By default they are written for up to 40 nodes.
    {ax}

    Returns
    -------
    {drawn_on}

    Raises
    ------
    ValueError
        If `values` or `positions` lacks a node, if a position is not valid, or if ``log=True`` and the values include a
        negative one or no positive one.
    TooLargeError
        If the graph has more than 500,000 nodes or edges.
    ImportError
        If matplotlib is not installed.

    See Also
    --------
    refuges : Mark the groups of nodes that keep their type longest.
    occupancy : Draw where the mutants are at several times.

    Examples
    --------
    >>> import morangraph as mg
    >>> fan = mg.graphs.fan(4)
    >>> chances = mg.fixation_probability(fan, 1.5).by_node.value
    >>> ax = mg.plot.graph(fan, chances, label="fixation probability")
    >>> ax.figure.savefig("fan.png")
    """
    network = as_graph(g)
    check_drawable(network)
    colours = None if values is None else _for_each_node(network, values, "values", ())
    if log and colours is not None and ((colours < 0).any() or not (colours > 0).any()):
        raise ValueError("a logarithmic scale needs a positive value and no negative one; pass log=False")
    canvas = canvas_for(network, positions, geographic, ax)
    keys = draw_edges(canvas, network) if shows_edges(network, edges, colours is not None) else []
    if colours is None:
        draw_plain_nodes(canvas)
    else:
        discs, node_keys = draw_values(canvas, colours, _scale(colours, log))
        keys += node_keys
        if discs:
            canvas.ax.figure.colorbar(discs, ax=canvas.ax, shrink=0.7, label=literal(label or ""))
    finish_drawing(canvas, network, node_labels)
    if keys:
        canvas.legend(keys, len(keys))
    return canvas.ax


def canvas_for(network: Graph, positions: Positions, geographic: bool | None, ax: Axes | None) -> Canvas:
    if is_instance(positions, "pandas", "DataFrame") and geographic is not False:
        columns = {str(name).lower(): name for name in positions.columns}  # type: ignore[union-attr]
        found = [[columns[name] for name in names if name in columns] for names in (LONGITUDES, LATITUDES)]
        if all(found):
            positions = positions[[names[0] for names in found]]  # type: ignore[index, call-overload]
            geographic = True
    if positions is None and geographic:
        raise ValueError("a map needs `positions`, with the longitude and the latitude of each node")
    points = layout(network) if positions is None else _for_each_node(network, positions, "positions", (2,))
    if not np.isfinite(points).all():
        raise ValueError("every position must be a pair of finite numbers")
    if geographic:
        check_geographic(points)
    return Canvas(axes(ax, (6.8, 6.0)), points, bool(geographic))


def shows_edges(network: Graph, asked: bool | None, has_values: bool) -> bool:
    return not has_values or network.n_edges <= _MOST_EDGES_BESIDE_VALUES if asked is None else asked


def finish_drawing(canvas: Canvas, network: Graph, node_labels: bool | None) -> None:
    margin = 3 * canvas.radius
    if network.n_nodes <= _MOST_LABELS if node_labels is None else node_labels:
        margin += _write_labels(canvas, network)
    canvas.frame(margin)


def check_drawable(network: Graph) -> None:
    if max(network.n_edges, network.n_nodes) > MOST_EDGES:
        raise TooLargeError(
            f"a drawing can show {MOST_EDGES:,} nodes or edges; this graph has {structure(network).description}"
        )


def _for_each_node(network: Graph, given: Any, name: str, shape: tuple[int, ...]) -> NDArray[np.float64]:
    if is_instance(given, "pandas", "DataFrame"):
        given = dict(zip(given.index, given.to_numpy(), strict=True))
    if (items := labelled_items(given)) is not None:
        by_label = given.copy() if isinstance(given, defaultdict) else dict(items)
        for node in network.nodes:
            if node not in by_label and not isinstance(by_label, defaultdict):
                raise ValueError(f"{name} has no entry for the node {node!r}; give one for each node")
        given = [by_label[node] for node in network.nodes]
    array = np.ma.filled(np.ma.asarray(given, dtype=np.float64), np.nan)
    if array.shape != (wanted := (network.n_nodes, *shape)):
        raise ValueError(f"{name} must have one entry for each node, in the shape {wanted}, not {array.shape}")
    return array


def _outline(canvas: Canvas) -> dict[str, Any]:
    return {"edgecolors": "#333333", "linewidths": min(0.7, 100 / len(canvas.points)), "zorder": 3}


def draw_plain_nodes(canvas: Canvas, colour: str = _PLAIN) -> None:
    canvas.discs(canvas.points, canvas.radius, facecolors=colour, gid="nodes", **_outline(canvas))


def _scale(values: NDArray[np.float64], log: bool | None) -> Any:
    """The range of the colours."""
    from matplotlib.colors import LogNorm, Normalize

    known = values[np.isfinite(values)]
    positive = known[known > 0]
    if log is None:
        log = len(positive) > 0 and not (known < 0).any() and positive.max() / 100 > positive.min()
    shown = positive if log else known
    low, high = (shown.min(), shown.max()) if len(shown) else (0, 1)
    if high - low <= 1e-8 * abs(high):  # rounding must not look like a difference between nodes
        low = low - (abs(low) / 10 or 1)
        high = high + (abs(high) / 10 or 1)
    return (LogNorm if log else Normalize)(low, high)


def draw_values(canvas: Canvas, values: NDArray[np.float64], scale: Any) -> tuple[Any, list[Any]]:
    """Returns the coloured nodes, or None if no value is known; and the entries of the legend."""
    from matplotlib.colors import LogNorm

    known = np.isfinite(values)
    zero = (values == 0) & isinstance(scale, LogNorm)
    keys = []
    for name, colour, chosen in (("not known", MISSING, ~known), ("0", "white", zero)):
        if chosen.any():
            canvas.discs(canvas.points[chosen], canvas.radius, facecolors=colour, gid=name, **_outline(canvas))
            keys.append(key(name, "#333333", "o", "", markerfacecolor=colour, markersize=9, markeredgewidth=0.7))
    shown = np.flatnonzero(known & ~zero)
    if len(values) > _MOST_APART:
        shown = shown[np.argsort(values[shown], kind="stable")]
    if not len(shown):
        return None, keys
    colours = {"array": values[shown], "norm": scale, "cmap": "viridis"}
    return canvas.discs(canvas.points[shown], canvas.radius, gid="nodes", **colours, **_outline(canvas)), keys


def _write_labels(canvas: Canvas, network: Graph) -> float:
    """Short labels go on their nodes and long ones above them. Returns the margin that they need."""
    texts = [
        text if len(text) <= _LONGEST_LABEL else text[: _LONGEST_LABEL - 1] + "…" for text in map(str, network.nodes)
    ]
    longest = max(map(len, texts))
    inside = longest <= 3 and canvas.radius > canvas.span * longest / 120
    style: dict[str, Any] = {"fontsize": 8, "ha": "center", "va": "center" if inside else "bottom", "zorder": 4}
    ground = {"boxstyle": "round,pad=0.12,rounding_size=0.4", "facecolor": "white", "alpha": 0.7, "linewidth": 0}
    sources, targets, _ = structure(network).arrays()
    lifts = np.full(network.n_nodes, 1.25)
    looped = sources[sources == targets]
    lifts[looped] = np.maximum(1.25, canvas.loop_offsets()[looped, 1] + 0.95)
    for text, (x, y), lift in zip(texts, canvas.on_axes(canvas.points), lifts, strict=True):
        canvas.ax.text(x, y if inside else y + lift * canvas.radius, literal(text), bbox=ground, usetex=False, **style)
    return 0.0 if inside else 0.03 * canvas.span
