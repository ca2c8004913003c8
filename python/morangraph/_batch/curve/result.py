"""The table that `cooperation_curve` returns."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..._model.rules import Rule
from ..._model.summary import GraphSummary
from ..._support.public import public
from ..._support.results import Table


@public
@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class CooperationCurve(Table):
    """What `cooperation_curve` found: a table with a row for each benefit. Read a column as `curve["cooperator"]`.

    Its columns are `benefit`; `cooperator` and `defector`, which are the fixation probabilities of one of each among
    the others; `first_order`, which is what weak selection predicts for the cooperator; and `converged`. With mutation,
    `abundance` takes the place of the three in the middle. Each sampled column has two more, ending in `_low` and
    `_high`, for its 95% interval.

    Attributes:
        crossing: The benefit at which the cooperator's curve crosses the defector's, or with mutation at which
            abundance crosses ½. It is NaN if no crossing was shown between the benefits.
        crossing_low, crossing_high: The nearest benefits on either side of it at which the intervals show the order.
        critical_ratio: Where that crossing is in the limit of weak selection and rare mutation, or NaN if not known.
        converged: Whether every value is within the tolerance.
        warnings: The text of each warning that the call gave.
    """

    crossing: float
    crossing_low: float
    crossing_high: float
    critical_ratio: float
    converged: bool
    graph: GraphSummary
    intensity: float
    mutation: float | None
    rule: Rule
    payoffs: str
    fitness: str
    interaction: GraphSummary | None
    tolerance: float
    max_seconds: float | None = field(repr=False)
    seed: int
    warnings: tuple[str, ...] = field(repr=False, compare=False)
    columns: tuple[str, ...] = field(repr=False)
    _cells: dict[str, tuple[Any, ...]] = field(repr=False)

    def __len__(self) -> int:
        return len(self._cells["benefit"])

    def _column(self, name: str) -> NDArray[Any]:
        return np.array(self._cells[name])
