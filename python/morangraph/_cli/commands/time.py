"""The time command."""

from collections.abc import Iterator, Sequence
from functools import partial
from typing import Annotated, Any

import typer

from ..._model.fitness import FitnessLike
from ..._questions.distribution import TimeDistribution, time_distribution
from ..._questions.distribution.asking import METHODS as DISTRIBUTION_METHODS
from ..._questions.fixation_time import METHODS, TimeResult, fixation_time
from ..._support.progress import Report
from .. import distribution as spread
from .. import options
from ..asking import Asking, answer_lines
from ..each_r import for_each_r
from ..fitness import Selection
from ..node_tables import Drawing
from ..output import Output
from ..pictures import curves_in
from ..scheduler import connect
from ..source import GraphArgument, Loading
from ..values import start_of
from ..wording import time_unit

_DISTRIBUTION_NOTE = f"With --distribution, one of {', '.join(DISTRIBUTION_METHODS)}."


def time(
    graph: GraphArgument,
    *,
    selection: Selection,
    clock: options.Clock = "steps",
    distribution: Annotated[
        bool, typer.Option("--distribution", help="Also give the standard deviation, skewness and quantiles.")
    ] = False,
    by_node: Annotated[
        bool, typer.Option("--by-node", help="With --distribution, list the nodes most likely to be taken over last.")
    ] = False,
    asking: Asking,
    method: Annotated[str, options.method_option(METHODS, _DISTRIBUTION_NOTE)] = "auto",
    loading: Loading,
    output: Output,
    drawing: Drawing,
) -> None:
    """How long does a successful mutant take to fix?

    Gives the mean fixation time, which counts only the runs in which the mutant takes over. For several values of r,
    see also sweep --times.

    --plot draws the mean against r, or with --distribution the distribution of the time. --max-seconds applies to each
    r.

    \b
    Examples:
      morangraph time network.csv -r 1.1 --largest-component
      morangraph time torus:20,20 -r 1.1,1.5,2 --tolerance 0.02 --plot times.png
      morangraph time fan:5 -r 1.1 --distribution --plot distribution.png
    """
    if by_node and not distribution:
        raise ValueError("--by-node lists the nodes that are taken over last, and needs --distribution")
    plot_file = drawing.plot_file
    network = loading.rooted_graph(graph)
    placed = start_of(network, asking.start)
    fitnesses = selection.all_on(network, loading)
    nodes = network.nodes if by_node else ()

    mapped = network if distribution and by_node and not selection.several else None
    drawing.prepare(network, draws_graph=mapped is not None)

    def arguments() -> dict[str, Any]:
        return {"start": placed, "clock": clock, "method": method, "executor": executor, **asking.arguments()}

    def mean(r: FitnessLike, progress: Report) -> TimeResult:
        return fixation_time(network, r, progress=progress, **arguments())

    def whole_distribution(r: FitnessLike, progress: Report) -> TimeDistribution:
        found = time_distribution(network, r, progress=progress, **arguments())
        return spread.followed(found, last_nodes=by_node or output.as_json)

    with connect(asking.scheduler) as executor:
        if not distribution:
            for_each_r(fitnesses, selection.several, mean, output, lines=_lines, draw=curves_in(plot_file))
            return
        for_each_r(
            fitnesses,
            selection.several,
            whole_distribution,
            output,
            data=lambda result: result.to_dict() | ({"nodes": nodes} if nodes else {}),
            rows=partial(spread.rows, nodes=nodes),
            lines=partial(spread.lines, nodes=nodes),
            draw=partial(spread.draw, plot_file, network=mapped, **drawing.places) if plot_file else None,
        )


def _lines(results: Sequence[TimeResult]) -> Iterator[str]:
    yield from answer_lines(results, "fixation time")
    yield ""
    clock = results[0].clock
    yield time_unit(clock) + (" For generations, add --clock continuous." if clock == "steps" else "")
