"""--plot: checked before the work, and drawn after the results are printed."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from functools import partial
from typing import TYPE_CHECKING, Any

from numpy.typing import ArrayLike

from .. import plot
from .._graph import Graph
from .._support.atomic import atomic_write
from .._support.errors import MoranError
from ..plot._axes import require_matplotlib
from ..plot._curves import Answer, point_of
from ..plot._horizon import panel_grid
from .files import check_writable
from .messages import say

if TYPE_CHECKING:
    from matplotlib.axes import Axes

#: In inches.
GRAPH_SIZE = (7.5, 6.5)
_FORMATS = ("png", "svg", "pdf", "eps", "jpg", "jpeg", "tif", "tiff", "webp")


def check_plot(path: str | None) -> None:
    if path is not None:
        if _format(path) not in _FORMATS:
            raise ValueError(f"--plot {path} must end in one of .{', .'.join(_FORMATS)}")
        check_writable(path)
        require_matplotlib()


def _format(path: str) -> str:
    return os.path.splitext(path)[1][1:].lower()


@contextmanager
def picture(path: str, panels: int = 1, size: tuple[float, float] = (5.6, 4.2)) -> Iterator[list[Axes]]:
    """Some Axes of this size each, which are saved when the block ends. It needs no display."""
    from matplotlib.figure import Figure

    rows, columns = panel_grid(panels)
    figure = Figure(figsize=(size[0] * columns, size[1] * rows), layout="constrained")
    try:
        yield [figure.add_subplot(rows, columns, panel + 1) for panel in range(panels)]
        with atomic_write(path) as stream:
            figure.savefig(stream, format=_format(path), dpi=150, bbox_inches="tight")
    except (ValueError, MoranError) as error:
        raise MoranError(f"{path} was not drawn: {error}") from None
    say(f"wrote {path}")


def draw_graph(
    path: str, graph: Graph, values: ArrayLike | None = None, label: str | None = None, **places: Any
) -> None:
    with picture(path, size=GRAPH_SIZE) as (ax,):
        plot.graph(graph, values, label=label, ax=ax, **places)


def draw_curves(path: str, results: Sequence[Answer]) -> None:
    """The probability against r and beside it the fixation time, each if any is known."""
    both = ("fixation_probability", "fixation_time")
    known = [quantity for quantity in both if any(point_of(result, quantity).can_be_drawn for result in results)] or [
        both[0]
    ]
    with picture(path, len(known)) as panels:
        for ax, quantity in zip(panels, known, strict=True):
            plot.against_r(results, quantity, ax=ax)


def curves_in(path: str | None) -> Callable[[Sequence[Answer]], None] | None:
    return None if path is None else partial(draw_curves, path)
