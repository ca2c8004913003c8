"""The Moran process on graphs: how likely a mutant is to take over, and how long that takes."""

import importlib as _importlib
import typing as _typing

from ._core import __version__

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
    from . import graphs
    from . import plot as plot
    from ._census import Census, census, read_census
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
else:
    # Each module is loaded when one of its names is first used, which keeps the import quick.
    _MODULES = {
        "_census": "Census census read_census",
        "_errors": "ConvergenceError GraphError MoranError MoranWarning TooLargeError",
        "_estimate": "EstimateResult estimate",
        "_exact": "ExactResult NodeValues exact",
        "_graph": "Graph",
        "_intervals": "Estimate",
        "_io": "read_graph read_graphs write_graph",
        "_neutral": "neutral_probabilities pmin",
        "_results": "GraphSummary",
        "_simulate": "SimulationResult simulate",
        "_theory": "Bound Bounds Classification FprasParameters bounds classify fpras_parameters is_balanced",
        "_trajectory": "Trajectory trajectory",
    }

    def __getattr__(name: str) -> object:
        if name in ("graphs", "plot"):
            return _importlib.import_module(f".{name}", __name__)
        for module, names in _MODULES.items():
            if name in names.split():
                return globals().setdefault(name, getattr(_importlib.import_module(f".{module}", __name__), name))
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")

    def __dir__() -> list[str]:
        return sorted({*globals(), *__all__})
