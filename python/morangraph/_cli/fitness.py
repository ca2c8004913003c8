"""The options that say how fit the two types are."""

from collections.abc import Hashable
from dataclasses import dataclass
from typing import Annotated

import typer

from .._io.fitness import read_fitness_table
from .._model.fitness import Fitness, FitnessLike, file_of, from_file, level_of
from .._model.graph import Graph, structure
from .._model.spelling import shown
from .._model.start import repeated_node
from .._support.errors import GraphError
from .._support.paths import FileNames
from . import options
from .values import Fitnesses, label_of, labels_in

_TABLE_HELP = "In place of -r: node, mutant and optionally resident."


@dataclass
class Selection:
    r: options.OptionalR = None
    active: Annotated[
        list[str] | None,
        typer.Option("--active", metavar="NODES", help="The mutant has its r only here: a list a,b,c or a range 0..9."),
    ] = None
    fitness_table: Annotated[str | None, typer.Option("--fitness-table", metavar="FILE", help=_TABLE_HELP)] = None

    def __post_init__(self) -> None:
        paths = self._table_paths()
        if not paths and not self.r:
            raise ValueError(
                "give the mutant's fitness with -r, as in -r 1.5, or one for each node with --fitness-table"
            )
        if paths and (self.r or self.active):
            raise ValueError("--fitness-table gives every fitness, so leave out -r and --active")
        names = FileNames(paths)
        self._tables = {names.name_of(path): read_fitness_table(path) for path in paths}
        values = Fitnesses(self.r or ["1"])
        self.several = values.several
        #: With the nodes as they were typed.
        self.given: list[FitnessLike] = list(values)
        if self._tables:
            self.given = [self._from_table(name, [row.node for row in rows]) for name, rows in self._tables.items()]
        elif self.active:
            self.given = [Fitness(dict.fromkeys(self.active, r)) for r in values]

    def _table_paths(self) -> list[str]:
        return [] if self.fitness_table is None else [self.fitness_table]

    def on(self, graph: Graph, given: FitnessLike) -> FitnessLike:
        """One of `given`, with the graph's own labels."""
        if self.active:
            labels = labels_in(graph, self.active)
            if len(set(labels)) < len(labels):
                raise repeated_node("--active", labels)
            return Fitness(dict.fromkeys(labels, level_of(given)))
        if not (name := file_of(given)):
            return given
        lines: dict[Hashable, int] = {}
        for row in self._tables[name]:
            place = f"{name}: line {row.line}"
            label = label_of(graph, row.node)
            if structure(graph).index(label) is None:
                raise GraphError(
                    f"{place}: {shown(row.node)} is not a node of the graph, whose labels are such as "
                    f"{', '.join(map(shown, structure(graph).labels[:3]))}. After --largest-component, list only "
                    "the nodes that are left."
                )
            if lines.setdefault(label, row.line) != row.line:
                raise GraphError(f"{place}: the node {shown(row.node)} is on line {lines[label]} too.")
        return self._from_table(name, list(lines))

    def all_on(self, graph: Graph) -> list[FitnessLike]:
        return [self.on(graph, given) for given in self.given]

    def _from_table(self, name: str, labels: list[Hashable] | list[str]) -> Fitness:
        rows = dict(zip(labels, self._tables[name], strict=True))
        residents = {label: row.resident for label, row in rows.items() if row.resident != 1}
        return from_file(Fitness({label: row.mutant for label, row in rows.items()}, residents or 1.0), name)


@dataclass
class SweepSelection(Selection):
    fitness_table: Annotated[
        list[str] | None, typer.Option("--fitness-table", metavar="FILE", help=f"{_TABLE_HELP} It may be repeated.")
    ] = None  # type: ignore[assignment]

    def _table_paths(self) -> list[str]:
        return list(self.fitness_table or ())
