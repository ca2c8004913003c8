"""Pictures of graphs and results. Each function draws on ``ax``, or on a new figure, and returns the Axes.

They need matplotlib (``pip install matplotlib``, or the ``plot`` extra), which is imported only when one is called.
"""

from .._support.docstrings import fill_in_shared_parameters as _fill_in_shared_parameters
from ._curves import against_r
from ._distribution import distribution
from ._horizon import occupancy, over_time, refuges
from ._long_run import abundance, cooperation_curve
from ._network import graph
from ._ratios import ratios
from ._runs import fixation_times, trajectories
from ._sweep import sweep

__all__ = [
    "abundance",
    "against_r",
    "cooperation_curve",
    "distribution",
    "fixation_times",
    "graph",
    "occupancy",
    "over_time",
    "ratios",
    "refuges",
    "sweep",
    "trajectories",
]

for _name in __all__:
    globals()[_name].__module__ = __name__  # the name that a pickle stores
    _fill_in_shared_parameters(globals()[_name])
