"""The time command."""

from collections.abc import Iterator, Sequence
from typing import Annotated

from ..._answers.answer import with_warnings
from ..._answers.fixation_time import METHODS, TimeResult, time_of
from ..._model.question import ask
from ..._support.errors import recording
from ..._support.progress import Report
from .. import options
from ..asking import Asking, answer_lines
from ..each_r import for_each_r
from ..output import Output
from ..pictures import check_plot, curves_in
from ..scheduler import connect
from ..source import GraphArgument, Reading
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
    with recording() as doubts:
        network = reading.rooted_graph(graph)
    placed = start_of(network, asking.start)

    def compute(r: float, progress: Report) -> TimeResult:
        with recording() as said:
            question = ask(network, r, placed, asking.rule)
        with asking.effort(executor, progress) as effort:
            return with_warnings(time_of(question, method, effort), doubts + said)

    with connect(asking.scheduler) as executor:
        for_each_r(fitnesses, compute, output, lines=_lines, draw=curves_in(plot_file))


def _lines(results: Sequence[TimeResult]) -> Iterator[str]:
    yield from answer_lines(results, "fixation time")
    yield ""
    yield f"Times are in steps. A generation is {results[0].graph.n_nodes:,} steps."
