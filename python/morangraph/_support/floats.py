"""The limits of double precision, and its arrays."""

import math
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

Floats: TypeAlias = NDArray[np.float64]
#: exp() of more than this is near overflow.
LARGEST_EXPONENT = 700
#: A value below this is near underflow, and is kept as a logarithm.
TINY = 1e-300


def log_sum(logs: Floats) -> float:
    top = float(logs.max())
    with np.errstate(under="ignore"):
        return top if top == -math.inf else top + math.log(np.exp(logs - top).sum())
