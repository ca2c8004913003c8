"""The edges of a drawing. Arrowheads are sized in data units, so that they meet the nodes at any figure size."""

from typing import Any

import numpy as np

from .._graph import Graph, structure
from ._axes import GREY, ORANGE
from ._canvas import Canvas, key, unit

_ONE_WAY = ORANGE
_TWO_WAY = "#33506b"


def draw_edges(canvas: Canvas, network: Graph) -> list[Any]:
    """Returns the entries of the legend."""
    from matplotlib.collections import LineCollection, PolyCollection
    from matplotlib.colors import to_rgba_array

    ax = canvas.ax
    points = canvas.points
    radius = canvas.radius
    span = canvas.span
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
            along = unit(heads - tails)
            size = min(1.3 * radius, span / 36)
            tips = heads - radius * along
            heads = tips - size * along
            across = 0.33 * size * along[:, ::-1] * [1, -1]
            arrows: Any = canvas.on_axes(np.stack([tips, heads + across, heads - across], axis=1))
            ax.add_collection(PolyCollection(arrows, facecolors=shades, linewidths=0, rasterized=dense, zorder=1))
        lines: Any = canvas.on_axes(np.stack([tails, heads], axis=1))
        ax.add_collection(LineCollection(lines, colors=shades, linewidths=width, rasterized=dense, zorder=1, gid=name))
        keys.append(key(name, colour, ">" if name == "one-way" else ""))
    if loops.any():
        centres = (points + radius * canvas.loop_offsets())[sources[loops]]
        canvas.discs(centres, 0.75 * radius, facecolors="none", edgecolors=GREY, linewidths=width, gid="self-loop")
        keys.append(key("self-loop", GREY, "o", "", markerfacecolor="none", markersize=5))
    return keys
