"""Axes to draw on, and text that stays text."""

from __future__ import annotations

import os
from collections.abc import Iterable
from typing import TYPE_CHECKING, Any, TypeVar

from .._model.summary import GraphSummary
from .._support.results import Result
from .._support.text import printable

if TYPE_CHECKING:
    from matplotlib.axes import Axes as Axes
else:
    Axes = Any  # so that `typing.get_type_hints` needs no matplotlib

R = TypeVar("R", bound=Result)
BLUE = "#0072b2"
ORANGE = "#d55e00"
GREY = "#777777"
#: A legend with more entries than this would cover the data, and stands beside it.
_MOST_INSIDE = 4


def require_matplotlib() -> None:
    try:
        import matplotlib  # noqa: F401
    except ImportError as error:
        raise ImportError(
            "pictures need matplotlib: run `pip install matplotlib`, or install morangraph with its `plot` extra"
        ) from error


def axes(ax: Axes | None, size: tuple[float, float] = (6.0, 4.2)) -> Axes:
    if ax is None:
        require_matplotlib()
        from matplotlib import pyplot

        _, ax = pyplot.subplots(figsize=size, layout="constrained")
    return ax


def literal(text: object) -> str:
    """Text that matplotlib shows as it is, where a pair of dollars would start a formula."""
    return printable(str(text)).replace("$", r"\$")


def name_of(graph: GraphSummary) -> str:
    """A file goes by its name alone, since pictures get published."""
    return os.path.basename(graph.name) if graph.name else f"graph of {graph.n_nodes:,} nodes"


def finish(ax: Axes, x: str, y: str) -> Axes:
    ax.set(xlabel=x, ylabel=y)
    ax.spines[["top", "right"]].set_visible(False)
    entries = len(ax.get_legend_handles_labels()[1])
    beside: dict[str, Any] = {"loc": "upper left", "bbox_to_anchor": (1, 1)} if entries > _MOST_INSIDE else {}
    ax.legend(fontsize="small", **beside)
    return ax


def listed(results: R | Iterable[R], kinds: tuple[type, ...], source: str) -> list[R]:
    """One result or several, as a list that is not empty."""
    found = list(results) if isinstance(results, Iterable) else [results]
    if not found:
        raise ValueError(f"there is nothing to draw; give at least one result of {source}")
    for result in found:
        if not isinstance(result, kinds):
            raise TypeError(f"expected results of {source}, not {type(result).__name__}")
    return found
