"""The result of a sweep."""

import math
from collections.abc import Hashable, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..._model.fitness import FitnessLike, file_of, level_of
from ..._model.rules import Rule
from ..._questions.answer import Answer
from ..._questions.fixation_time import TimeResult
from ..._questions.probability import ProbabilityResult
from ..._support.plain_data import BETWEEN_TEXTS
from ..._support.public import public
from ..._support.results import Table
from .rows import Answers, Place, Row


@public
@dataclass(frozen=True, eq=False, repr=False)
class Sweep(Table):
    """A table of fixation probabilities and times, as returned by `sweep`.

    There is one row for each graph, rule and r, in the order in which they were given. ``table[name]`` gives a column
    as a NumPy array, and ``len(table)`` gives the number of rows.

    Attributes
    ----------
    n_graphs : int
        The number of graphs, including any that were refused.
    r : tuple
        The fitnesses that were given.
    start, rule, clock, times, method, tolerance, max_seconds
        The arguments of the call. If several rules were given, `rule` is a tuple.
    absolute_tolerance : float or None
        The argument of the call. None stands for ``tolerance / N`` on each graph of N nodes.
    seed : int
        The seed from which the seed of each row was derived.
    {warnings}
    columns : tuple of str
        The names of the columns.
    {version}

    See Also
    --------
    sweep : Returns this table.
    morangraph.plot.sweep : Draws this table.

    Notes
    -----
    The table has these columns. A value that could not be computed is NaN, and ``reason`` or ``warnings`` says why.

    ``graph``
        The name of the graph: its key in the mapping, the call of its generator, its file, or else its position.
    ``n_nodes``, ``n_edges``
        The size of the graph, or 0 if the graph could not be built.
    ``r``
        The fitness. It is NaN for a `Game`, and for a `Fitness` that no single r describes. A `Fitness` that gives
        mutants one r on some nodes, and changes nothing else, is listed with that r.
    ``fixation_probability``
        The fixation probability. If no run fixed it is 0, and the upper end of the interval is the useful number.
    ``fixation_time``
        The mean fixation time. This column is present only with ``times=True``.
    ``fixation_probability_low``, ``fixation_probability_high``
        The 95% interval of the probability. The time has two such columns too.
    ``fixation_probability_method``, ``fixation_probability_converged``
        The method that was used, and whether it met the tolerance. The time has two such columns too.
    ``log_fixation_probability``
        The natural logarithm of the probability, which does not underflow.
    ``absolute_tolerance``, ``seed``
        The values that were used for the row.
    ``reason``, ``warnings``
        Why a value is missing, and the warnings that were given for the row.
    ``graph_reading``, ``graph_edits``
        How the graph was read, and how it was changed afterwards.
    ``fitness``
        Each r as it was given. This column is present only if some r is a `Fitness` or a `Game`.
    ``rule``
        The update rule. This column is present only if several rules were given.

    Examples
    --------
    >>> import morangraph as mg
    >>> table = mg.sweep(mg.graphs.complete(6), [1.0, 1.5, 2.0], times=True)
    >>> len(table)
    3
    >>> table["fixation_probability"].round(3).tolist()
    [0.167, 0.365, 0.508]
    >>> table["fixation_time"].round(1).tolist()
    [25.0, 23.2, 20.8]
    """

    n_graphs: int
    r: tuple[FitnessLike, ...]
    start: str | tuple[Hashable, ...]
    rule: Rule | tuple[Rule, ...]
    clock: str
    times: bool
    method: str
    tolerance: float
    absolute_tolerance: float | None
    max_seconds: float | None = field(repr=False)
    seed: int
    warnings: tuple[str, ...] = field(repr=False, compare=False)
    columns: tuple[str, ...] = field(repr=False)
    _cells: dict[str, tuple[Any, ...]] = field(repr=False)
    #: For each row, the position of its graph and its two results.
    _found: tuple[tuple[int, ProbabilityResult | None, TimeResult | None], ...] = field(repr=False)

    @property
    def results(self) -> tuple[ProbabilityResult | TimeResult, ...]:
        """The `ProbabilityResult` and `TimeResult` of each row in turn, where the row has them.

        These results have no values by node.
        """
        return tuple(result for _, *results in self._found for result in results if result is not None)

    def __len__(self) -> int:
        return len(self._found)

    def _column(self, name: str) -> NDArray[Any]:
        cells = self._cells[name]
        if name not in ("graph", "fitness") or {type(cell) for cell in cells} in ({str}, {int}):
            return np.array(cells)
        return np.fromiter(cells, dtype=object, count=len(cells))


def found_in(table: Sweep) -> tuple[tuple[int, ProbabilityResult | None, TimeResult | None], ...]:
    return table._found  # noqa: SLF001


def cells_of(row: Row, times: bool) -> dict[str, Any]:
    chance, time, reason, warnings = row.answers
    return {
        "graph": row.name,
        "n_nodes": row.graph.n_nodes if row.graph else 0,
        "n_edges": row.graph.n_edges if row.graph else 0,
        "r": level_of(row.r),
        **_quantity("fixation_probability", chance),
        **(_quantity("fixation_time", time) if times else {}),
        "log_fixation_probability": chance.log_value if chance else math.nan,
        "absolute_tolerance": chance.absolute_tolerance if chance else math.nan,
        "seed": chance.seed if chance else 0,
        "reason": reason,
        "warnings": BETWEEN_TEXTS.join(warnings),
        "graph_reading": str(row.graph.reading or "") if row.graph else "",
        "graph_edits": BETWEEN_TEXTS.join(row.graph.edits) if row.graph else "",
        "fitness": row.r,
        "fitness_table": file_of(row.r),
        "rule": row.rule,
    }


def _quantity(name: str, found: Answer | None) -> dict[str, Any]:
    cells = (
        (found.value, found.low, found.high, found.method, found.converged) if found else (*[math.nan] * 3, "", False)
    )
    return dict(zip((name + end for end in ("", "_low", "_high", "_method", "_converged")), cells, strict=True))


def collect(rows: Sequence[Row], times: bool, **inputs: Any) -> Sweep:
    rows = sorted(rows, key=lambda row: row.place)
    cells = [cells_of(row, times) | {"reason": str(row.answers.reason)} for row in rows]
    is_wanted = {
        "fitness": any(not isinstance(r, float) for r in inputs["r"]),
        "fitness_table": any(map(file_of, inputs["r"])),
        "rule": isinstance(inputs["rule"], tuple),
    }
    every_name = cells_of(Row(Place(0, 0), "", None, 1.0, "", Answers()), times)
    names = tuple(name for name in every_name if is_wanted.get(name, True))
    return Sweep(
        n_graphs=len({row.place.graph for row in rows}),
        times=times,
        **inputs,
        columns=names,
        _cells={name: tuple(row[name] for row in cells) for name in names},
        _found=tuple((row.place.graph, row.answers.probability, row.answers.time) for row in rows),
    )
