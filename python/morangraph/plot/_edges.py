"""The edges of a drawing. Arrowheads are sized in data units, so that they meet the nodes at any figure size."""

from typing import Any

import numpy as np

from .._graph import Graph, structure
from ._axes import GREY, ORANGE
from ._canvas import Canvas, key, unit

_ONE_WAY = ORANGE
_TWO_WAY = "#33506b"
#: The opacity of the lightest edge is `_LIGHT_INK` over the number of edges. That of the heaviest is `_HEAVY_INK` over
#: the square root of their total strength. So a dense graph does not turn into a blot.
_LIGHT_INK = 120
_HEAVY_INK = 14
#: The most opacity for the lightest edge, and the least and the most for the heaviest.
_MOST_FOR_LIGHTEST = 0.25
_LEAST_FOR_HEAVIEST = 0.05
_MOST_FOR_HEAVIEST = 0.9
#: A line's width in points is this times a node's radius over the span of the drawing, within these limits.
_WIDTH_PER_RADIUS = 35
_WIDTHS = (0.5, 1.4)
#: The length of an arrowhead in node radii, and its limit as a share of the drawing.
_HEAD_IN_RADII = 1.3
_LONGEST_HEAD = 1 / 36
#: Half the width of an arrowhead, over its length.
_HEAD_HALF_WIDTH = 0.33
#: The radius of a self-loop, in node radii.
_LOOP_IN_RADII = 0.75
#: More edges than this are stored as pixels, which keeps a PDF or an SVG file small.
_MOST_AS_VECTORS = 5000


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
    faintest = min(_MOST_FOR_LIGHTEST, _LIGHT_INK / len(sources))
    darkest = np.clip(_HEAVY_INK / np.sqrt(strength.sum()), max(faintest, _LEAST_FOR_HEAVIEST), _MOST_FOR_HEAVIEST)
    alpha = faintest + (darkest - faintest) * strength
    width = float(np.clip(_WIDTH_PER_RADIUS * radius / span, *_WIDTHS))

    keys = []
    for name, colour, chosen in (("one-way", _ONE_WAY, ~two_way), ("two-way", _TWO_WAY, two_way & (sources < targets))):
        if not chosen.any():
            continue
        tails = points[sources[chosen]]
        heads = points[targets[chosen]]
        shades = to_rgba_array(colour, alpha[chosen])
        dense = len(tails) > _MOST_AS_VECTORS
        if name == "one-way":
            along = unit(heads - tails)
            size = min(_HEAD_IN_RADII * radius, _LONGEST_HEAD * span)
            tips = heads - radius * along
            heads = tips - size * along
            across = _HEAD_HALF_WIDTH * size * along[:, ::-1] * [1, -1]
            arrows: Any = canvas.on_axes(np.stack([tips, heads + across, heads - across], axis=1))
            ax.add_collection(PolyCollection(arrows, facecolors=shades, linewidths=0, rasterized=dense, zorder=1))
        lines: Any = canvas.on_axes(np.stack([tails, heads], axis=1))
        ax.add_collection(LineCollection(lines, colors=shades, linewidths=width, rasterized=dense, zorder=1, gid=name))
        keys.append(key(name, colour, ">" if name == "one-way" else ""))
    if loops.any():
        centres = (points + radius * canvas.loop_offsets())[sources[loops]]
        canvas.discs(
            centres, _LOOP_IN_RADII * radius, facecolors="none", edgecolors=GREY, linewidths=width, gid="self-loop"
        )
        keys.append(key("self-loop", GREY, "o", "", markerfacecolor="none", markersize=5))
    return keys
