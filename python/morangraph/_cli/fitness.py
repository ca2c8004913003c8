"""The options that say how fit the two types are."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from typing import Annotated, Any

import typer

from .._graph import Graph, graph_of, structure
from .._io.listing import counted
from .._io.node_table import NodeTable, Quantity
from .._model.fitness import Fitness, FitnessLike, file_of, from_file, level_of
from .._model.game import Game
from .._model.start import repeated_node
from .._model.structure import Structure
from .._support.floats import Floats
from .._support.paths import FileNames
from . import options
from .games import GameChoice
from .messages import say
from .source import Loading
from .values import Fitnesses, labels_in

_TABLE_HELP = "Instead of -r: a table with the columns node, mutant and optionally resident."


def _column_option(name: str, content: str) -> Any:
    return typer.Option(
        f"--{name}-column", metavar="COLUMN", help=f"The column of a fitness table that holds {content}."
    )


@dataclass
class Selection(GameChoice):
    r: options.OptionalR = None
    active: Annotated[
        list[str] | None,
        typer.Option(
            "--active",
            metavar="NODES",
            help="The nodes where the mutant has fitness r, as a,b,c or 0..9. Elsewhere it is neutral.",
        ),
    ] = None
    fitness_table: Annotated[str | None, typer.Option("--fitness-table", metavar="FILE", help=_TABLE_HELP)] = None
    node_column: Annotated[str | None, _column_option("node", "the nodes")] = None
    mutant_column: Annotated[str | None, _column_option("mutant", "the mutant's fitness")] = None
    resident_column: Annotated[str | None, _column_option("resident", "the resident's fitness")] = None
    fitness_sheet: Annotated[
        str | None,
        typer.Option("--fitness-sheet", metavar="NAME", help="The Excel sheet that holds the fitness table."),
    ] = None
    encoding: options.Encoding = None

    def __post_init__(self) -> None:
        paths = self._table_paths()
        game = self.chosen_game()
        if not paths and not self.r and not game:
            raise ValueError(
                "give the mutant's fitness with -r, as in -r 1.5; or one for each node with --fitness-table; or a game "
                "with --game or --donation"
            )
        if game and (paths or self.r or self.active):
            raise ValueError("a game sets every fitness, so leave out -r, --active and --fitness-table")
        if paths and (self.r or self.active):
            raise ValueError("--fitness-table sets every fitness, so leave out -r and --active")
        if not paths and (self.node_column or self.mutant_column or self.resident_column or self.fitness_sheet):
            raise ValueError("a column or a sheet of a fitness table was chosen, so give one with --fitness-table")
        names = FileNames(paths)
        self._tables = {names.name_of(path): self._read(path, names.name_of(path)) for path in paths}
        values = Fitnesses(self.r or ["1"])
        self.several = values.several
        #: With the nodes as they were typed.
        self.given: list[FitnessLike] = list(values)
        if game:
            self.given = [game]
        elif self._tables:
            self.given = [_fitness(table, *table.as_listed()) for table in self._tables.values()]
        elif self.active:
            self.given = [Fitness(dict.fromkeys(self.active, r)) for r in values]

    def _table_paths(self) -> list[str]:
        return [] if self.fitness_table is None else [self.fitness_table]

    def _read(self, path: str, name: str) -> NodeTable:
        quantities = [
            Quantity("mutant", (*_headings("mutant"), "fitness", "r"), self.mutant_column, positive=True),
            Quantity("resident", _headings("resident"), self.resident_column, default=1.0, positive=True),
        ]
        sheet = ("fitness_sheet", self.fitness_sheet)
        return NodeTable.read(path, name, quantities, node_column=self.node_column, sheet=sheet, encoding=self.encoding)

    def on(self, graph: Structure, given: FitnessLike) -> FitnessLike:
        """One of `given`, with the graph's own labels."""
        if self.active:
            labels = labels_in(graph_of(graph), self.active)
            if len(set(labels)) < len(labels):
                raise repeated_node("--active", labels)
            return Fitness(dict.fromkeys(labels, level_of(given)))
        if not (name := file_of(given)):
            return given
        found = self._tables[name].on(graph)
        if found.skipped:
            say(f"{name}: skipped {counted(found.skipped, 'row')} for nodes outside the largest component")
        return _fitness(self._tables[name], [graph.labels[node] for node in found.nodes.tolist()], found.values)

    def loaded(self, loading: Loading, graph: Graph | None = None) -> list[FitnessLike]:
        """`given`, with the interaction graph of a game."""
        return [self.with_interaction(each, loading, graph) if isinstance(each, Game) else each for each in self.given]

    def all_on(self, graph: Graph, loading: Loading) -> list[FitnessLike]:
        return [self.on(structure(graph), given) for given in self.loaded(loading, graph)]


@dataclass
class SweepSelection(Selection):
    fitness_table: Annotated[
        list[str] | None, typer.Option("--fitness-table", metavar="FILE", help=f"{_TABLE_HELP} It may be repeated.")
    ] = None  # type: ignore[assignment]

    def _table_paths(self) -> list[str]:
        return list(self.fitness_table or ())


def _headings(kind: str) -> tuple[str, ...]:
    return kind, f"{kind}s", f"{kind}fitness", f"{kind}sfitness", f"fitness{kind}", f"fitnessof{kind}"


def _fitness(table: NodeTable, labels: Sequence[Hashable], values: Sequence[Floats]) -> Fitness:
    mutants, residents = (dict(zip(labels, column.tolist(), strict=True)) for column in values)
    residents = {label: value for label, value in residents.items() if value != 1}
    return from_file(Fitness(mutants, residents or 1.0), table.name)
