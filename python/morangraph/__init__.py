"""The Moran process on graphs: how likely a mutant is to take over, and how long that takes."""

import importlib as _importlib
import typing as _typing

from ._core import __version__
from ._support.moved import forward_old_modules as _forward_old_modules

_forward_old_modules()

__all__ = [
    "AbundanceResult",
    "Bound",
    "Bounds",
    "Census",
    "Chances",
    "Classification",
    "Comparison",
    "ConvergenceError",
    "Cooperation",
    "CooperationCurve",
    "Estimate",
    "EstimateResult",
    "ExactResult",
    "Fitness",
    "FprasParameters",
    "Game",
    "Graph",
    "GraphError",
    "GraphSummary",
    "HorizonResult",
    "MoranError",
    "MoranWarning",
    "NodeEstimates",
    "NodeIntervals",
    "NodeSlopes",
    "NodeValues",
    "Occupancy",
    "ProbabilityResult",
    "Reading",
    "Refuge",
    "Refuges",
    "SimulationResult",
    "Sweep",
    "TimeDistribution",
    "TimeResult",
    "TooLargeError",
    "Trajectory",
    "WeakSelection",
    "__version__",
    "abundance",
    "bounds",
    "census",
    "classify",
    "coalescence_times",
    "compare",
    "cooperation",
    "cooperation_curve",
    "estimate",
    "exact",
    "fixation_probability",
    "fixation_time",
    "fpras_parameters",
    "graphs",
    "is_balanced",
    "neutral_probabilities",
    "occupancy",
    "pmin",
    "read_census",
    "read_graph",
    "read_graphs",
    "refuges",
    "simulate",
    "spread",
    "survival",
    "sweep",
    "time_distribution",
    "trajectory",
    "weak_selection",
    "write_graph",
]

if _typing.TYPE_CHECKING:
    from . import graphs
    from . import plot as plot
    from ._batch.census import Census, census, read_census
    from ._batch.comparison import Comparison, compare
    from ._batch.curve import CooperationCurve, cooperation_curve
    from ._batch.sweep import Sweep, sweep
    from ._files import read_graph, read_graphs, write_graph
    from ._graph import Graph
    from ._model.fitness import Fitness
    from ._model.game import Game
    from ._model.reading import Reading
    from ._model.summary import GraphSummary
    from ._questions.abundance import AbundanceResult, abundance
    from ._questions.cooperation import Cooperation, cooperation
    from ._questions.distribution import TimeDistribution, time_distribution
    from ._questions.estimate import EstimateResult, estimate
    from ._questions.exact import ExactResult, NodeValues, exact
    from ._questions.fixation_time import TimeResult, fixation_time
    from ._questions.horizon import Chances, HorizonResult, Occupancy, occupancy, spread, survival
    from ._questions.neutral import neutral_probabilities, pmin
    from ._questions.pairs import NodeSlopes, WeakSelection, coalescence_times, weak_selection
    from ._questions.probability import ProbabilityResult, fixation_probability
    from ._questions.refuges import Refuge, Refuges, refuges
    from ._questions.simulate import SimulationResult, simulate
    from ._questions.trajectory import Trajectory, trajectory
    from ._sampling.estimators.nodes import NodeEstimates, NodeIntervals
    from ._support.errors import ConvergenceError, GraphError, MoranError, MoranWarning, TooLargeError
    from ._support.intervals import Estimate
    from ._theory import Bound, Bounds, Classification, FprasParameters, bounds, classify, fpras_parameters, is_balanced
else:
    # Each module is loaded when one of its names is first used, which keeps the import quick.
    _MODULES = {
        "_batch.census": "Census census read_census",
        # The two that are not exported are caught by their bases, and are here for pickles.
        "_support.errors": (
            "ConvergenceError GraphError MoranError MoranWarning TooLargeError FileTooLargeError FolderError"
        ),
        "_questions.estimate": "EstimateResult estimate",
        "_questions.exact": "ExactResult NodeValues exact",
        "_questions.fixation_time": "TimeResult fixation_time",
        "_sampling.estimators.nodes": "NodeEstimates NodeIntervals",
        "_questions.horizon": "Chances HorizonResult Occupancy occupancy spread survival",
        "_questions.refuges": "Refuge Refuges refuges",
        "_questions.probability": "ProbabilityResult fixation_probability",
        "_batch.comparison": "Comparison compare",
        "_questions.pairs": "NodeSlopes WeakSelection coalescence_times weak_selection",
        "_questions.cooperation": "Cooperation cooperation",
        "_questions.distribution": "TimeDistribution time_distribution",
        "_model.fitness": "Fitness",
        "_model.game": "Game",
        "_questions.abundance": "AbundanceResult abundance",
        "_batch.curve": "CooperationCurve cooperation_curve",
        "_graph": "Graph",
        "_model.reading": "Reading",
        "_support.intervals": "Estimate",
        "_files": "read_graph read_graphs write_graph",
        "_questions.neutral": "neutral_probabilities pmin",
        "_model.summary": "GraphSummary",
        "_questions.simulate": "SimulationResult simulate",
        "_batch.sweep": "Sweep sweep",
        "_theory": "Bound Bounds Classification FprasParameters bounds classify fpras_parameters is_balanced",
        "_questions.trajectory": "Trajectory trajectory",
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
