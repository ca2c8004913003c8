"""The options that read positions and sizes from node tables."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Annotated, Any, NamedTuple

import numpy as np
import typer

from .._graph import Graph, structure
from .._io.listing import counted
from .._io.node_table import NodeTable, Quantity
from .._support.errors import GraphError
from .._support.floats import Floats
from .._support.paths import FileNames
from .._support.text import shown
from ..plot._canvas import check_geographic
from ..plot._network import LATITUDES, LONGITUDES, check_drawable
from . import options
from .messages import option_for
from .pictures import check_plot


def _option(name: str, metavar: str, help: str) -> Any:
    return typer.Option(name, metavar=metavar, help=help)


class _Source(NamedTuple):
    """A table that must have a row for every node."""

    #: "positions" or "sizes", which is how its options begin.
    content: str
    path: str
    node_column: str | None
    sheet: str | None
    encoding: str | None

    def read(self, quantities: Sequence[Quantity], graph: Graph) -> tuple[Floats, list[str]]:
        """A row for each node and a column for each quantity; and the headings of the columns."""
        name = FileNames([self.path]).name_of(self.path)
        choices: dict[str, Any] = {"node_column": self.node_column, "sheet": (f"{self.content}_sheet", self.sheet)}
        with option_for("node_column", f"--{self.content}-node-column"):
            found = NodeTable.read(self.path, name, quantities, encoding=self.encoding, **choices).on(structure(graph))
        if len(lacking := np.setdiff1d(np.arange(graph.n_nodes), found.nodes)):
            raise GraphError(
                f"{name} has no row for {counted(len(lacking), 'node')} of the graph, such as "
                f"{shown(graph.nodes[lacking[0]])}. Give the {self.content} of all nodes."
            )
        values = np.empty((graph.n_nodes, len(quantities)))
        values[found.nodes] = np.column_stack(found.values)
        return values, found.headings


@dataclass
class Drawing:
    """--plot, for a command that can draw the graph."""

    plot_file: options.Plot = None
    positions: Annotated[
        str | None,
        _option("--positions", "FILE", "For --plot: a table of node, x and y, or of longitude and latitude."),
    ] = None
    x_column: Annotated[str | None, _option("--x-column", "COLUMN", "The column of x, or of the longitude.")] = None
    y_column: Annotated[str | None, _option("--y-column", "COLUMN", "The column of y, or of the latitude.")] = None
    positions_node_column: Annotated[
        str | None, _option("--positions-node-column", "COLUMN", "The column of --positions that holds the nodes.")
    ] = None
    positions_sheet: Annotated[
        str | None, _option("--positions-sheet", "NAME", "The Excel sheet that holds the positions.")
    ] = None
    encoding: options.Encoding = None

    def __post_init__(self) -> None:
        check_plot(self.plot_file)
        if self.positions and not self.plot_file:
            raise ValueError("--positions is used only in a picture; give a file for it with --plot")
        if not self.positions and (
            self.x_column or self.y_column or self.positions_node_column or self.positions_sheet
        ):
            raise ValueError("a column or a sheet of the positions was chosen, so give their table with --positions")
        #: The arguments that tell a function of `plot` where the nodes are.
        self.places: dict[str, Any] = {}

    def prepare(self, graph: Graph, draws_graph: bool = True) -> None:
        """Checks before any work that the graph can be drawn, and reads its positions."""
        if self.positions and not draws_graph:
            raise ValueError("--positions is for a picture of the graph, and with these options --plot draws curves")
        if self.plot_file and draws_graph:
            check_drawable(graph)
        if self.positions:
            source = _Source(
                "positions", self.positions, self.positions_node_column, self.positions_sheet, self.encoding
            )
            quantities = [
                Quantity("x", ("x", *LONGITUDES), self.x_column),
                Quantity("y", ("y", *LATITUDES), self.y_column),
            ]
            points, (x, y) = source.read(quantities, graph)
            self.places = {"positions": points, "geographic": x in LONGITUDES and y in LATITUDES}
            if self.places["geographic"]:
                check_geographic(points)


@dataclass
class Sizing:
    sizes: Annotated[
        str | None, _option("--sizes", "FILE", "A table of node sizes, such as areas, by which to weight the nodes.")
    ] = None
    size_column: Annotated[str | None, _option("--size-column", "COLUMN", "The column of the sizes.")] = None
    sizes_node_column: Annotated[
        str | None, _option("--sizes-node-column", "COLUMN", "The column of --sizes that holds the nodes.")
    ] = None
    sizes_sheet: Annotated[str | None, _option("--sizes-sheet", "NAME", "The Excel sheet that holds the sizes.")] = None
    encoding: options.Encoding = None

    def __post_init__(self) -> None:
        if not self.sizes and (self.size_column or self.sizes_node_column or self.sizes_sheet):
            raise ValueError("a column or a sheet of the sizes was chosen, so give their table with --sizes")

    def on(self, graph: Graph) -> Floats | None:
        if not self.sizes:
            return None
        source = _Source("sizes", self.sizes, self.sizes_node_column, self.sizes_sheet, self.encoding)
        return source.read([Quantity("size", ("size", "sizes"), self.size_column)], graph)[0][:, 0]
