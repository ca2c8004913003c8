"""The time command."""

from collections.abc import Iterator, Sequence
from typing import Annotated

from ..._answers.fixation_time import METHODS, TimeResult, time_of
from ..._model.question import ask
from ..._support.progress import Report
from .. import options
from ..asking import Asking, answer_lines
from ..output import Output
from ..pictures import check_plot, draw_curves
from ..scheduler import connect
from ..source import GraphArgument, Reading
from ..sweep import sweep
from ..values import Fitnesses, start_of


def time(
    graph: GraphArgument,
    r: options.R,
    *,
    asking: Asking,
    method: Annotated[str, options.method_option(METHODS)] = "auto",
    reading: Reading,
    output: Output,
    plot_file: options.Plot = None,
) -> None:
    """How long does it take, given that it does?

    --plot draws the fixation time against r. --max-seconds is for each r.

    \b
    Examples:
      morangraph time network.csv -r 1.1 --largest-component
      morangraph time torus:20,20 -r 1.1,1.5,2 --tolerance 0.02 --plot times.png
    """
    fitnesses = Fitnesses(r)
    check_plot(plot_file)
    network = reading.rooted_graph(graph)
    placed = start_of(network, asking.start)

    def compute(r: float, progress: Report) -> TimeResult:
        with asking.effort(executor, progress) as effort:
            return time_of(ask(network, r, placed, asking.rule), method, effort)

    with connect(asking.scheduler) as executor:
        results = sweep(fitnesses, compute, output, lines=_lines)
    if plot_file:
        draw_curves(plot_file, results)


def _lines(results: Sequence[TimeResult]) -> Iterator[str]:
    yield from answer_lines(results, "fixation time")
    yield ""
    yield f"Times are in steps. A generation is {results[0].graph.n_nodes:,} steps."
