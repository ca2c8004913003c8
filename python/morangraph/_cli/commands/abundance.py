"""The abundance command."""

from collections.abc import Callable, Iterator, Sequence
from functools import partial
from itertools import product
from typing import Annotated

import typer

from ... import plot
from ..._model.fitness import where_active
from ..._model.rules import title_of
from ..._questions import abundance as _abundance
from ..._questions.abundance import METHODS, AbundanceResult, check_chance
from ..._questions.answer import SOLVED
from ..._sampling.goal import check_absolute, check_goal
from .. import options
from ..asking import cells
from ..by_node import node_lines, node_rows
from ..csv_rows import Row
from ..each_r import for_each, one_row
from ..fitness import Selection
from ..node_tables import Drawing
from ..output import Output
from ..pictures import draw_graph, picture
from ..scheduler import connect
from ..source import GraphArgument, Loading
from ..tables import table
from ..values import Numbers
from ..wording import at, fitness


def abundance(
    graph: GraphArgument,
    *,
    selection: Selection,
    mutation: Annotated[
        list[str],
        typer.Option(
            "--mutation",
            metavar="U",
            help="The probability that an offspring takes a random type: a number, a list or a range. "
            "0 gives the limit of rare mutation.",
        ),
    ],
    bias: Annotated[
        float, typer.Option("--bias", metavar="X", help="The probability that a mutation gives the mutant type.")
    ] = 0.5,
    by_node: Annotated[
        bool, typer.Option("--by-node", help="List the fraction of the time that each node is a mutant.")
    ] = False,
    rule: options.Rule = "Bd",
    tolerance: options.Tolerance = 0.01,
    absolute_tolerance: options.AbsoluteTolerance = None,
    max_seconds: options.MaxSeconds = None,
    seed: options.Seed = None,
    method: Annotated[str, options.method_option(METHODS)] = "auto",
    threads: options.Threads = None,
    scheduler: options.Scheduler = None,
    loading: Loading,
    output: Output,
    drawing: Drawing,
) -> None:
    """How common is the mutant under recurrent mutation?

    Gives the abundance: the long-run mean fraction of the nodes that are mutants.

    With one r and one mutation rate, --plot colours each node by the fraction of the time that it is a mutant.
    Otherwise it draws the abundance against r or the rate.

    \b
    Examples:
      morangraph abundance network.csv -r 0.9 --mutation 0.001 --by-node --plot map.png
      morangraph abundance network.csv -r 1.1 --mutation 0.001:1:x4 --plot curve.png
      morangraph abundance torus:10,10 --rule dB --donation 6 --intensity 0.01 --mutation 0.01
    """
    rates = Numbers("--mutation", mutation, partial(check_chance, "mutation"))
    check_chance("bias", bias)
    goal = check_goal(tolerance, max_seconds, seed)._replace(absolute_tolerance=check_absolute(absolute_tolerance or 0))
    several = selection.several or rates.several
    network = loading.graph(graph)
    drawing.prepare(network, draws_graph=not several)

    def draw(results: Sequence[AbundanceResult]) -> None:
        if drawing.plot_file and not several and (each := results[0].by_node):
            draw_graph(drawing.plot_file, network, each.value, "fraction of the time as a mutant", **drawing.places)
        elif drawing.plot_file:
            with picture(drawing.plot_file) as (ax,):
                plot.abundance(results, ax=ax)

    with connect(scheduler) as executor:
        compute: Callable[..., AbundanceResult] = partial(
            _abundance.abundance,
            network,
            bias=bias,
            rule=rule,
            method=method,
            threads=threads,
            executor=executor,
            **goal._asdict(),
        )
        for_each(
            list(product(selection.all_on(network, loading), rates)),
            several,
            lambda case, progress: compute(*case, progress=progress),
            output,
            name=lambda case: f"mutation {case[1]:g}{at(case[0])}",
            cost=lambda case: -case[1],
            rows=partial(_rows, by_node=by_node),
            lines=partial(_lines, by_node=by_node),
            draw=draw,
        )


def _rows(result: AbundanceResult, by_node: bool) -> Iterator[Row]:
    if by_node and result.by_node:
        yield from node_rows(result, result.by_node, mutation=result.mutation, bias=result.bias)
    elif not by_node:
        yield from one_row(result, without=("by_node", "start"))


def _lines(results: Sequence[AbundanceResult], by_node: bool) -> Iterator[str]:
    first = results[0]
    seed = f"seed {first.seed}" if any(result.method not in SOLVED for result in results) else ""
    yield ", ".join(filter(None, [title_of(first.rule), where_active(first.r), f"bias {first.bias:g}", seed]))
    yield ""
    rows = ((fitness(result.r), f"{result.mutation:g}", *cells(result)) for result in results)
    yield from table(("r", "mutation", "abundance", "95% interval", "method"), rows, "<<><<")
    for result in results:
        if by_node and result.by_node:
            setting = f"{at(result.r)}, mutation {result.mutation:g}"
            yield from node_lines(result.by_node, "abundance", setting, result.method not in SOLVED, "Each node")
