"""The estimate command."""

from collections.abc import Iterator, Sequence
from typing import Annotated

import typer

from ..._questions import estimate as _estimate
from ..._questions.estimate import EstimateResult
from ..._support.arguments import check_seed
from ..._support.digits import supported
from ..._support.progress import Report
from .. import options
from ..each_r import for_each_r
from ..output import Output
from ..pictures import check_plot, curves_in
from ..scheduler import connect
from ..source import GraphArgument, Loading
from ..tables import table
from ..values import Fitnesses, start_of
from ..wording import fitness, setting, weight_caution

_ADVICE = "Doubling --epsilon needs a quarter of the runs. The probability command is often faster still."


def estimate(
    graph: GraphArgument,
    r: options.R,
    *,
    epsilon: Annotated[float, typer.Option("--epsilon", metavar="X", help="The relative error allowed.")] = 0.01,
    delta: Annotated[float, typer.Option("--delta", metavar="X", help="The probability of a larger error.")] = 0.05,
    start: options.Start = None,
    seed: options.Seed = None,
    rule: options.OneRule = "Bd",
    max_runs: Annotated[
        int | None, options.count_option("--max-runs", "Refuse a job that needs more runs. By default 1e10.")
    ] = None,
    method: Annotated[str, options.method_option(_estimate.METHODS)] = "sequential",
    threads: options.Threads = None,
    scheduler: options.Scheduler = None,
    loading: Loading,
    output: Output,
    plot_file: options.Plot = None,
) -> None:
    """Estimate the probability with a proven error bound.

    With probability at least 1 - delta, the relative error of the fixation probability is at most epsilon. Unless you
    need this guarantee, use the probability command, which is often much faster.

    --plot draws the fixation probability against r.

    \b
    Examples:
      morangraph estimate random_digraph:100000,5,seed=1 -r 1.1
      morangraph estimate network.csv -r 1.5,2 --epsilon 0.05 --delta 0.01
    """
    fitnesses = Fitnesses(r)
    seed = check_seed(seed)
    check_plot(plot_file)
    network = loading.rooted_graph(graph)
    placed = start_of(network, start)

    def compute(r: float, progress: Report) -> EstimateResult:
        return _estimate.estimate(
            network,
            r,
            epsilon=epsilon,
            delta=delta,
            start=placed,
            seed=seed,
            method=method,
            max_runs=max_runs,
            rule=rule,
            threads=threads,
            progress=progress,
            executor=executor,
        )

    with connect(scheduler) as executor:
        for_each_r(
            fitnesses,
            fitnesses.several,
            compute,
            output,
            lines=_lines,
            draw=curves_in(plot_file),
            advice=_ADVICE + weight_caution(network),
        )


def _lines(results: Sequence[EstimateResult]) -> Iterator[str]:
    first = results[0]
    yield f"{setting(first.rule, first.start)}, method {first.method}, seed {first.seed}"
    yield ""
    shown = ((a, *supported(a.value, a.low, a.high)) for a in results)
    rows = ((fitness(a.r), value, f"{low} to {high}", f"{a.runs:,}") for a, value, low, high in shown)
    yield from table(("r", "fixation probability", "interval", "runs"), rows, "<><>")
    yield ""
    chance = f"{1 - first.delta:.15g}" if first.delta > 1e-9 else f"1 - {first.delta:g}"
    yield f"Each value is within {100 * first.epsilon:g}% of the true value with probability at least {chance}."
