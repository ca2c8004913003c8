"""The options that say how fit the two types are."""

from collections.abc import Hashable
from dataclasses import dataclass
from typing import Annotated

import typer

from .._io.fitness import read_fitness_table
from .._model.fitness import Fitness, FitnessLike, level_of
from .._model.graph import Graph, structure
from .._model.spelling import shown
from .._support.errors import GraphError
from . import options
from .values import Fitnesses, label_of, labels_in


@dataclass
class Selection:
    r: options.OptionalR = None
    active: Annotated[
        list[str] | None,
        typer.Option("--active", metavar="NODES", help="The mutant has its r only here: a list a,b,c or a range 0..9."),
    ] = None
    fitness_table: Annotated[
        str | None,
        typer.Option("--fitness-table", metavar="FILE", help="In place of -r: node, mutant and optionally resident."),
    ] = None

    def __post_init__(self) -> None:
        if self.fitness_table is None and not self.r:
            raise ValueError(
                "give the mutant's fitness with -r, as in -r 1.5, or one for each node with --fitness-table"
            )
        if self.fitness_table is not None and (self.r or self.active):
            raise ValueError("--fitness-table gives every fitness, so leave out -r and --active")
        self._rows = [] if self.fitness_table is None else read_fitness_table(self.fitness_table)
        values = Fitnesses(self.r or ["1"])
        self.several = values.several
        #: With the nodes as they were typed.
        self.given: list[FitnessLike] = list(values)
        if self._rows:
            self.given = [self._from_table([row.node for row in self._rows])]
        elif self.active:
            self.given = [Fitness(dict.fromkeys(self.active, r)) for r in values]

    def on(self, graph: Graph, given: FitnessLike) -> FitnessLike:
        """One of `given`, with the graph's own labels."""
        if not self._rows:
            return Fitness(dict.fromkeys(labels_in(graph, self.active), level_of(given))) if self.active else given
        lines: dict[Hashable, int] = {}
        for row in self._rows:
            place, label = f"{self.fitness_table}: line {row.line}", label_of(graph, row.node)
            if structure(graph).index(label) is None:
                raise GraphError(
                    f"{place}: {shown(row.node)} is not a node of the graph, whose labels are such as "
                    f"{', '.join(map(shown, structure(graph).labels[:3]))}. After --largest-component, list only "
                    "the nodes that are left."
                )
            if lines.setdefault(label, row.line) != row.line:
                raise GraphError(f"{place}: the node {shown(row.node)} is on line {lines[label]} too.")
        return self._from_table(list(lines))

    def all_on(self, graph: Graph) -> list[FitnessLike]:
        return [self.on(graph, given) for given in self.given]

    def _from_table(self, labels: list[Hashable] | list[str]) -> Fitness:
        rows = dict(zip(labels, self._rows, strict=True))
        residents = {label: row.resident for label, row in rows.items() if row.resident != 1}
        return Fitness({label: row.mutant for label, row in rows.items()}, residents or 1.0)
