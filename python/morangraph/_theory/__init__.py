"""What theorems say about a graph before anything is simulated."""

from ._bounds import Bounds, bounds
from ._classes import Classification, classify, is_balanced
from ._fpras import FprasParameters, fpras_parameters
from ._probability import log_probability_range as log_probability_range
from ._statement import Bound

__all__ = [
    "Bound",
    "Bounds",
    "Classification",
    "FprasParameters",
    "bounds",
    "classify",
    "fpras_parameters",
    "is_balanced",
]
