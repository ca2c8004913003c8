"""The Moran process on graphs: how likely a mutant is to take over, and how long that takes."""

import importlib as _importlib
import typing as _typing

from . import graphs
from ._census import Census, census, read_census
from ._core import __version__
from ._errors import ConvergenceError, GraphError, MoranError, MoranWarning, TooLargeError
from ._estimate import EstimateResult, estimate
from ._exact import ExactResult, NodeValues, exact
from ._graph import Graph
from ._intervals import Estimate
from ._io import read_graph, read_graphs, write_graph
from ._neutral import neutral_probabilities, pmin
from ._results import GraphSummary
from ._simulate import SimulationResult, simulate
from ._theory import Bound, Bounds, Classification, FprasParameters, bounds, classify, fpras_parameters, is_balanced
from ._trajectory import Trajectory, trajectory

__all__ = [
    "Bound",
    "Bounds",
    "Census",
    "Classification",
    "ConvergenceError",
    "Estimate",
    "EstimateResult",
    "ExactResult",
    "FprasParameters",
    "Graph",
    "GraphError",
    "GraphSummary",
    "MoranError",
    "MoranWarning",
    "NodeValues",
    "SimulationResult",
    "TooLargeError",
    "Trajectory",
    "__version__",
    "bounds",
    "census",
    "classify",
    "estimate",
    "exact",
    "fpras_parameters",
    "graphs",
    "is_balanced",
    "neutral_probabilities",
    "pmin",
    "read_census",
    "read_graph",
    "read_graphs",
    "simulate",
    "trajectory",
    "write_graph",
]

if _typing.TYPE_CHECKING:
    from . import plot as plot
else:

    def __getattr__(name: str) -> object:
        """Loads `morangraph.plot` on first use, since it needs matplotlib."""
        if name == "plot":
            return _importlib.import_module(".plot", __name__)
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
