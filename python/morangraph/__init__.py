"""The Moran process on graphs: how likely a mutant is to take over, and how long that takes."""

from . import graphs as graphs
from ._core import __version__ as __version__
from ._errors import *  # noqa: F403
from ._estimate import EstimateResult as EstimateResult
from ._estimate import estimate as estimate
from ._exact import ExactResult as ExactResult
from ._exact import NodeValues as NodeValues
from ._exact import exact as exact
from ._graph import Graph as Graph
from ._intervals import Estimate as Estimate
from ._io import *  # noqa: F403
from ._neutral import *  # noqa: F403
from ._simulate import SimulationResult as SimulationResult
from ._simulate import simulate as simulate
from ._theory import *  # noqa: F403
from ._trajectory import Trajectory as Trajectory
from ._trajectory import trajectory as trajectory
