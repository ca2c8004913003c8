"""A drawing of a graph. Nodes and arrowheads are sized in data units, so that they meet at any figure size."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .._graph import Graph, GraphLike, as_graph, structure
from .._model.labels import is_instance, labelled_items
from .._support.errors import TooLargeError
from ._axes import GREY, ORANGE, Axes, axes, literal
from ._layout import Points, layout

MOST_EDGES = 500_000
_MOST_LABELS = 40
_LONGEST_LABEL = 30
_ONE_WAY = ORANGE
_TWO_WAY = "#33506b"
_PLAIN = "#cfe3f2"
_MISSING = "#d9d9d9"


def graph(
    g: GraphLike,
    values: ArrayLike | Mapping[Any, float] | None = None,
    *,
    label: str | None = None,
    log: bool | None = None,
    positions: ArrayLike | Mapping[Any, Any] | None = None,
    node_labels: bool | None = None,
    ax: Axes | None = None,
) -> Axes:
    """Draw a graph: one-way edges as orange arrows, two-way edges as dark lines, and self-loops as rings.

    Args:
        g: The graph. An edge is fainter the lighter it is beside its source's heaviest edge.
        values: A number for each node to colour it by, in the order of `g.nodes` or by label. A node whose value is
            not finite is grey, and one whose value is 0 on a logarithmic scale is white.
        label: The title of the colour bar.
        log: Whether the colour scale is logarithmic. By default it is when positive values span a factor of over 100.
        positions: An (x, y) for each node, in the order of `g.nodes` or by label. By default they are computed.
        node_labels: Whether to write the labels. By default they are written for up to 40 nodes.
        ax: The Axes to draw on. By default a new figure.
    """
    network = as_graph(g)
    check_drawable(network)
    colours = None if values is None else _for_each_node(network, values, "values", ())
    if log and colours is not None and ((colours < 0).any() or not (colours > 0).any()):
        raise ValueError("a logarithmic scale needs a positive value and no negative one; pass log=False")
    points = layout(network) if positions is None else _for_each_node(network, positions, "positions", (2,))
    if not np.isfinite(points).all():
        raise ValueError("every position must be a pair of finite numbers")

    ax = axes(ax, (6.8, 6.0))
    span = float(np.ptp(points, axis=0).max()) or 1.0
    radius = _radius(points, span)
    keys = _draw_edges(ax, network, points, radius, span)
    keys += _draw_nodes(ax, points, radius, colours, label, log)
    margin = 3 * radius
    if network.n_nodes <= _MOST_LABELS if node_labels is None else node_labels:
        margin += _write_labels(ax, network, points, radius, span)
    left, bottom = points.min(axis=0) - margin
    right, top = points.max(axis=0) + margin
    ax.set(xlim=(left, right), ylim=(bottom, top), aspect="equal")
    ax.set_axis_off()
    if keys:
        place: dict[str, Any] = {"loc": "upper center", "bbox_to_anchor": (0.5, 0), "borderaxespad": 0}
        ax.legend(handles=keys, ncols=len(keys), frameon=False, fontsize="small", columnspacing=1, **place)
    return ax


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


def _radius(points: Points, span: float) -> float:
    from scipy.spatial import KDTree

    nearest = np.asarray(KDTree(points).query(points, k=2)[0])[:, 1]
    return float(np.clip(0.27 * np.quantile(nearest, 0.25), span * min(0.008, 0.2 / np.sqrt(len(points))), span / 24))


def _key(label: str, colour: str, marker: str = "", line: Any = "-", **style: Any) -> Any:
    from matplotlib.lines import Line2D

    return Line2D([], [], label=label, color=colour, marker=marker, linestyle=line, **style)


def _unit(vectors: Points) -> Points:
    lengths = np.hypot(*vectors.T)[:, None]
    return np.where(lengths > 0, vectors / np.where(lengths > 0, lengths, 1), [0.0, 1.0])


def _loop_offsets(points: Points) -> Points:
    """From each node to the centre of its self-loop, in radii: away from the middle of the picture."""
    return 1.25 * _unit(points - points.mean(axis=0))


def _discs(ax: Axes, centres: Points, radius: float, **style: Any) -> Any:
    from matplotlib.collections import EllipseCollection

    size = 2 * radius
    discs = EllipseCollection(size, size, 0, units="xy", offsets=centres, offset_transform=ax.transData, **style)
    return ax.add_collection(discs, autolim=False)


def _draw_edges(ax: Axes, network: Graph, points: Points, radius: float, span: float) -> list[Any]:
    from matplotlib.collections import LineCollection, PolyCollection
    from matplotlib.colors import to_rgba_array

    n = network.n_nodes
    *ends, weights = structure(network).arrays()
    sources, targets = (end.astype(np.int64) for end in ends)
    if not len(sources):
        return []
    codes = sources * n + targets
    back = targets * n + sources
    reverse = np.minimum(np.searchsorted(codes, back), len(codes) - 1)
    two_way = codes[reverse] == back
    loops = sources == targets
    heaviest = np.zeros(n)
    np.maximum.at(heaviest, sources[~loops], weights[~loops])
    strength = weights / np.maximum(heaviest[sources], weights)
    strength = np.where(two_way, np.maximum(strength, strength[reverse]), strength)
    # The more edges there are, the less ink each gets, and the light ones give up theirs first.
    faintest = min(0.25, 120 / len(sources))
    alpha = faintest + (np.clip(14 / np.sqrt(strength.sum()), max(faintest, 0.05), 0.9) - faintest) * strength
    width = float(np.clip(35 * radius / span, 0.5, 1.4))

    keys = []
    for name, colour, chosen in (("one-way", _ONE_WAY, ~two_way), ("two-way", _TWO_WAY, two_way & (sources < targets))):
        if not chosen.any():
            continue
        tails = points[sources[chosen]]
        heads = points[targets[chosen]]
        shades = to_rgba_array(colour, alpha[chosen])
        dense = len(tails) > 5000
        if name == "one-way":
            along = _unit(heads - tails)
            size = min(1.3 * radius, span / 36)
            tips = heads - radius * along
            heads = tips - size * along
            across = 0.33 * size * along[:, ::-1] * [1, -1]
            arrows: Any = np.stack([tips, heads + across, heads - across], axis=1)
            ax.add_collection(PolyCollection(arrows, facecolors=shades, linewidths=0, rasterized=dense, zorder=1))
        lines: Any = np.stack([tails, heads], axis=1)
        ax.add_collection(LineCollection(lines, colors=shades, linewidths=width, rasterized=dense, zorder=1, gid=name))
        keys.append(_key(name, colour, ">" if name == "one-way" else ""))
    if loops.any():
        centres = (points + radius * _loop_offsets(points))[sources[loops]]
        _discs(ax, centres, 0.75 * radius, facecolors="none", edgecolors=GREY, linewidths=width, gid="self-loop")
        keys.append(_key("self-loop", GREY, "o", "", markerfacecolor="none", markersize=5))
    return keys


def _draw_nodes(
    ax: Axes, points: Points, radius: float, values: NDArray[np.float64] | None, label: str | None, log: bool | None
) -> list[Any]:
    from matplotlib.colors import LogNorm, Normalize

    style = {"edgecolors": "#333333", "linewidths": min(0.7, 100 / len(points)), "zorder": 3}
    if values is None:
        _discs(ax, points, radius, facecolors=_PLAIN, gid="nodes", **style)
        return []
    known = np.isfinite(values)
    positive = values[known & (values > 0)]
    if log is None:
        log = len(positive) > 0 and not (values[known] < 0).any() and positive.max() / 100 > positive.min()
    zero = (values == 0) & bool(log)
    keys = []
    for name, colour, chosen in (("not known", _MISSING, ~known), ("0", "white", zero)):
        if chosen.any():
            _discs(ax, points[chosen], radius, facecolors=colour, gid=name, **style)
            keys.append(_key(name, "#333333", "o", "", markerfacecolor=colour, markersize=9, markeredgewidth=0.7))
    if (shown := known & ~zero).any():
        low = values[shown].min()
        high = values[shown].max()
        if high - low <= 1e-8 * abs(high):  # rounding must not look like a difference between nodes
            low = low - (abs(low) / 10 or 1)
            high = high + (abs(high) / 10 or 1)
        norm = (LogNorm if log else Normalize)(low, high)
        discs = _discs(ax, points[shown], radius, array=values[shown], norm=norm, cmap="viridis", gid="nodes", **style)
        ax.figure.colorbar(discs, ax=ax, shrink=0.7, label=literal(label or ""))
    return keys


def _write_labels(ax: Axes, network: Graph, points: Points, radius: float, span: float) -> float:
    """Short labels go on their nodes and long ones above them. Returns the margin that they need."""
    texts = [
        text if len(text) <= _LONGEST_LABEL else text[: _LONGEST_LABEL - 1] + "…" for text in map(str, network.nodes)
    ]
    longest = max(map(len, texts))
    inside = longest <= 3 and radius > span * longest / 120
    style: dict[str, Any] = {"fontsize": 8, "ha": "center", "va": "center" if inside else "bottom", "zorder": 4}
    ground = {"boxstyle": "round,pad=0.12,rounding_size=0.4", "facecolor": "white", "alpha": 0.7, "linewidth": 0}
    sources, targets, _ = structure(network).arrays()
    lifts = np.full(len(points), 1.25)
    looped = sources[sources == targets]
    lifts[looped] = np.maximum(1.25, _loop_offsets(points)[looped, 1] + 0.95)
    for text, (x, y), lift in zip(texts, points, lifts, strict=True):
        ax.text(x, y if inside else y + lift * radius, literal(text), bbox=ground, usetex=False, **style)
    return 0.0 if inside else 0.03 * span
