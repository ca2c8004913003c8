"""The graph families of the literature. Their nodes are 0, 1, 2, ..., in the order that each docstring gives."""

from .._support.docstrings import fill_in_shared_parameters as _fill_in_shared_parameters
from ._directed import (
    book,
    carousel,
    directed_cycle,
    fan,
    four_column,
    megastar,
    metafunnel,
    random_digraph,
    superstar,
    vortex,
)
from ._enumeration import all_strongly_connected
from ._undirected import comet, complete, cycle, grid, lollipop, path, star, torus

__all__ = [
    "all_strongly_connected",
    "book",
    "carousel",
    "comet",
    "complete",
    "cycle",
    "directed_cycle",
    "fan",
    "four_column",
    "grid",
    "lollipop",
    "megastar",
    "metafunnel",
    "path",
    "random_digraph",
    "star",
    "superstar",
    "torus",
    "vortex",
]

for _name in __all__:
    globals()[_name].__module__ = __name__  # the name that a pickle stores
    _fill_in_shared_parameters(globals()[_name])
