"""Where the nodes of a drawing are: on a plain page, or on a map with longitudes and latitudes."""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from ._axes import Axes
from ._layout import Points

#: Nearer to a pole than this latitude, a degree of longitude is drawn as long as it is here.
_HIGHEST_LATITUDE = 85


class Canvas:
    """Shapes are worked out on the page, where both directions have one scale. The Axes may stretch the first."""

    def __init__(self, ax: Axes, positions: Points, is_map: bool) -> None:
        self.ax = ax
        self._is_map = is_map
        #: The units of the x axis in one unit of the page.
        self._stretch = 1.0
        if is_map:
            positions = _in_one_piece(positions)
            middle = abs(positions[:, 1].min() + positions[:, 1].max()) / 2
            self._stretch = 1 / math.cos(math.radians(min(middle, _HIGHEST_LATITUDE)))
        self.points: Points = positions / [self._stretch, 1]
        self.span = float(np.ptp(self.points, axis=0).max()) or 1.0
        #: That of a node.
        self.radius = _radius(self.points, self.span)

    def on_axes(self, points: Any) -> Any:
        return points * np.array([self._stretch, 1])

    def discs(self, centres: Points, radius: float, **style: Any) -> Any:
        from matplotlib.collections import EllipseCollection

        place = {"offsets": self.on_axes(centres), "offset_transform": self.ax.transData}
        discs = EllipseCollection(2 * radius * self._stretch, 2 * radius, 0, units="xy", **place, **style)
        return self.ax.add_collection(discs, autolim=False)

    def loop_offsets(self) -> Points:
        """From each node to the centre of its self-loop, in radii: away from the middle of the picture."""
        return 1.25 * unit(self.points - self.points.mean(axis=0))

    def frame(self, margin: float) -> None:
        left, bottom = self.on_axes(self.points.min(axis=0) - margin)
        right, top = self.on_axes(self.points.max(axis=0) + margin)
        self.ax.set(xlim=(left, right), ylim=(bottom, top), aspect=self._stretch)
        if not self._is_map:
            self.ax.set_axis_off()
            return
        self.ax.set(xlabel="longitude (degrees east)", ylabel="latitude (degrees north)")
        self.ax.ticklabel_format(useOffset=False)

    def legend(self, keys: list[Any], columns: int) -> None:
        """Below the drawing, and below the labels of a map's axis."""
        style: dict[str, Any] = {"frameon": False, "fontsize": "small", "columnspacing": 1}
        place: dict[str, Any] = {"loc": "upper center", "bbox_to_anchor": (0.5, 0)}
        self.ax.legend(handles=keys, ncols=columns, borderaxespad=4.5 if self._is_map else 0, **place, **style)


def check_geographic(positions: Points) -> None:
    longitudes, latitudes = positions.T
    if np.abs(latitudes).max() > 90 or np.abs(longitudes).max() > 360:
        raise ValueError(
            "a latitude must lie between -90 and 90 degrees, and a longitude between -360 and 360; the longitude is x"
        )


def _in_one_piece(positions: Points) -> Points:
    """Places on both sides of the date line, or of Greenwich, are put next to each other."""
    longitudes = positions[:, 0]
    # Rounding must not make a shifted copy look narrower.
    narrowest = min((longitudes, longitudes % 360, (longitudes + 180) % 360 - 180), key=lambda x: round(np.ptp(x), 6))
    return np.column_stack([narrowest if np.ptp(narrowest) < 180 else longitudes, positions[:, 1]])


def _radius(points: Points, span: float) -> float:
    from scipy.spatial import KDTree

    nearest = np.asarray(KDTree(points).query(points, k=2)[0])[:, 1]
    return float(np.clip(0.27 * np.quantile(nearest, 0.25), span * min(0.008, 0.3 / np.sqrt(len(points))), span / 24))


def unit(vectors: Points) -> Points:
    lengths = np.hypot(*vectors.T)[:, None]
    return np.where(lengths > 0, vectors / np.where(lengths > 0, lengths, 1), [0.0, 1.0])


def key(label: str, colour: Any, marker: str = "", line: Any = "-", **style: Any) -> Any:
    """An entry of a legend."""
    from matplotlib.lines import Line2D

    return Line2D([], [], label=label, color=colour, marker=marker, linestyle=line, **style)
