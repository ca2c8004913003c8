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
from ..._support.public import public
from ..._support.results import BETWEEN_TEXTS, Table
from .rows import Answers, Place, Row


@public
@dataclass(frozen=True, eq=False, repr=False)
class Sweep(Table):
    """One row for each graph and r, in the order asked. `table[name]` is a column.

    The columns are `graph`, `n_nodes`, `n_edges` and `r`; `fixation_probability` with `_low`, `_high`, `_method` and
    `_converged`; with `times`, the same for `fixation_time`; and `log_fixation_probability`, `absolute_tolerance`,
    `seed`, `reason`, `warnings`, `graph_reading` and `graph_edits`. A value that was not found is NaN, and `reason` or
    `warnings` says why. With several rules there is also a column `rule`.

    If any r is a `Fitness`, the column `fitness` has each as it was given. Its `r` is NaN, unless it gives mutants one
    r on some nodes and changes nothing else.

    Attributes:
        results: The `ProbabilityResult` and `TimeResult` of each row in turn, where it has them, without `by_node`.
        absolute_tolerance: As it was given. None is the tolerance over each graph's nodes.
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
