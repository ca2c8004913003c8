"""The generate command."""

import inspect
import sys
import textwrap
from typing import Annotated

import typer

from ..._files import write_graph
from ..._graph import structure
from ..._io.reading import format_name
from ..._io.writing import WRITE_FORMATS
from ..._support.text import printable
from .. import generators
from ..files import check_writable
from ..messages import option_for, say
from ..node_tables import Drawing
from ..pictures import draw_graph
from ..source import Changes, GraphArgument


def generate(
    graph: GraphArgument,
    file: Annotated[
        str | None, typer.Argument(metavar="FILE", help="Where to write it. By default standard output.")
    ] = None,
    *,
    output: Annotated[str | None, typer.Option("-o", "--output", metavar="FILE", help="The same as FILE.")] = None,
    format: Annotated[
        str | None,
        typer.Option(
            "--format",
            metavar="NAME",
            help=f"The format to write, by default from the extension: {', '.join(WRITE_FORMATS)}.",
        ),
    ] = None,
    input_format: Annotated[
        str | None, typer.Option("--input-format", metavar="NAME", help="The format to read, detected by default.")
    ] = None,
    changes: Changes,
    drawing: Drawing,
) -> None:
    """Write a generated graph, or convert a file.

    GRAPH is one of the generators below, or a file to convert to another format. --plot draws the graph.

    \b
    Examples:
      morangraph generate superstar:3,10,10 superstar.graphml
      morangraph generate random_digraph:1000,5,seed=1 --format csv
      morangraph generate network.csv core.gml --largest-component
    """
    if file is not None and output is not None:
        raise ValueError(f"both {file} and --output {output} name the file to write; give one")
    target = next(name for name in (file, output, "-") if name is not None)
    if format is not None:
        format_name(format, WRITE_FORMATS)
    if target != "-":
        check_writable(target)
    plot_file = drawing.plot_file
    with option_for("format", "--input-format"):  # here --format says what to write
        network = changes.load(graph, input_format)
    drawing.prepare(network)
    if target == "-" and sys.stdout.isatty():
        for label in structure(network).labels:
            if isinstance(label, str) and printable(label) != label:
                raise ValueError(f"the label {label!r} holds a control character; write to a file, not a terminal")
    write_graph(network, target, format=format)
    if target != "-":
        say(f"wrote {target}")
    if plot_file:
        draw_graph(plot_file, network, **drawing.places)


_FAMILIES = textwrap.fill("  ".join(map(generators.usage, generators.NAMES)), 72)
generate.__doc__ = f"{inspect.cleandoc(generate.__doc__ or '')}\n\n\b\nGenerators:\n{textwrap.indent(_FAMILIES, '  ')}"
