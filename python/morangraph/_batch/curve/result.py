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
    """A table of the success of cooperators against the benefit, as returned by `cooperation_curve`.

    There is one row for each benefit, in increasing order. ``curve[name]`` gives a column as a NumPy array, and
    ``len(curve)`` gives the number of rows.

    Attributes
    ----------
    crossing : float
        The first benefit at which the cooperator's curve crosses the defector's, or with mutation at which the
        abundance crosses ½. It is interpolated, and is NaN if the intervals show no crossing within the range of the
        benefits.
    crossing_low, crossing_high : float
        The nearest benefits below and above the crossing at which the 95% intervals show which curve is higher. These
        need not be rows of the table. They are NaN if `crossing` is.
    critical_ratio : float
        The benefit at the crossing in the limit of weak selection and rare mutation, or NaN if it is not known.
    converged : bool
        Whether every value is within the tolerance.
    graph : GraphSummary
        The size and origin of the graph.
    intensity, mutation, rule, payoffs, fitness, tolerance, max_seconds
        The arguments of the call.
    interaction : GraphSummary or None
        The size and origin of the interaction graph, if one was given.
    seed : int
        The seed that was used.
    {warnings}
    columns : tuple of str
        The names of the columns.
    {version}

    See Also
    --------
    cooperation_curve : Returns this table.
    morangraph.plot.cooperation_curve : Draws this table.

    Notes
    -----
    The table has these columns:

    ``benefit``
        The benefit. The cost is 1.
    ``cooperator``, ``defector``
        The fixation probabilities of one cooperator among defectors, and of one defector among cooperators.
    ``first_order``
        The cooperator's fixation probability as weak selection predicts it, or NaN if that is not known.
    ``abundance``
        The long-run share of cooperators. With mutation, this column replaces the three above.
    ``converged``
        Whether the values in the row are within the tolerance.

    ``cooperator``, ``defector`` and ``abundance`` each come with two columns for the 95% interval, such as
    ``cooperator_low`` and ``cooperator_high``.

    Examples
    --------
    >>> import morangraph as mg
    >>> curve = mg.cooperation_curve(mg.graphs.cycle(6), 0.05, [2, 6], mutation=0.1)
    >>> curve.columns
    ('benefit', 'abundance', 'abundance_low', 'abundance_high', 'converged')
    >>> curve["abundance"].round(3).tolist()
    [0.485, 0.508]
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
