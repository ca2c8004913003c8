"""What theorems say about a graph before anything is simulated."""

from .classes import Classification, classify, is_balanced
from .fpras import FprasParameters, fpras_parameters
from .probability import log_probability_range as log_probability_range
from .statement import Bound
from .tightest import Bounds, bounds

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
