"""The simulate command."""

import dataclasses
import math
from collections.abc import Iterator, Sequence
from typing import Annotated

import typer

from ... import plot
from ..._io.listing import counted
from ..._model.fitness import FitnessLike
from ..._questions import simulate as _simulate
from ..._questions.simulate import SimulationResult
from ..._support.arguments import check_seed
from ..._support.digits import supported
from ..._support.intervals import Estimate
from ..._support.progress import Report
from ..._support.results import QUANTITIES
from .. import options
from ..csv_rows import Row, flat
from ..each_r import as_cells, for_each_r
from ..fitness import Selection
from ..output import Output
from ..pictures import check_plot, draw_curves, picture
from ..scheduler import connect
from ..source import GraphArgument, Loading
from ..tables import number, table
from ..values import start_of
from ..wording import at, setting, time_unit, weight_caution, words

_ADVICE = "The probability and time commands are often far quicker. Or lower --runs, or set --max-steps or --no-times."


def simulate(
    graph: GraphArgument,
    *,
    selection: Selection,
    start: options.Start = None,
    runs: Annotated[int, options.count_option("--runs", "How many runs to make for each r.")] = 10_000,
    seed: options.Seed = None,
    rule: options.Rule = "Bd",
    clock: options.Clock = "steps",
    no_times: Annotated[
        bool, typer.Option("--no-times", help="Give only the probability, which is often much faster.")
    ] = False,
    max_steps: Annotated[
        int | None, options.count_option("--max-steps", "Stop a run after N steps, and count it as unfinished.")
    ] = None,
    method: Annotated[str, options.method_option(_simulate.METHODS)] = "auto",
    threads: options.Threads = None,
    scheduler: options.Scheduler = None,
    loading: Loading,
    output: Output,
    plot_file: options.Plot = None,
) -> None:
    """Simulate a fixed number of runs.

    Estimates the fixation probability and the mean times from independent runs. Try the probability and time commands
    first: they are often much faster, and work until they reach a given precision.

    With one r, --plot draws a histogram of the fixation times. Otherwise it draws the results against r.

    \b
    Examples:
      morangraph simulate fan:20 -r 1.1 --runs 100000 --seed 1 --json
      morangraph simulate network.csv -r 1.5 --largest-component --unweighted
      morangraph simulate torus:30,30 -r 1.1:2:0.1 --no-times --csv
    """
    seed = check_seed(seed)
    check_plot(plot_file)
    network = loading.rooted_graph(graph)
    placed = start_of(network, start)
    histogram = plot_file is not None and not selection.several and not no_times
    kept: list[SimulationResult] = []

    def compute(r: FitnessLike, progress: Report) -> SimulationResult:
        result = _simulate.simulate(
            network,
            r,
            start=placed,
            runs=runs,
            seed=seed,
            times=not no_times,
            max_steps=max_steps,
            keep_runs=histogram,
            method=method,
            rule=rule,
            clock=clock,
            threads=threads,
            progress=progress,
            executor=executor,
        )
        kept.append(result)
        return dataclasses.replace(result, outcomes=None, steps=None, first_nodes=None, last_nodes=None)

    def draw(results: Sequence[SimulationResult]) -> None:
        if plot_file and histogram and kept[0].fixed:
            with picture(plot_file) as (ax,):
                plot.fixation_times(kept[0], ax=ax)
        elif plot_file:
            draw_curves(plot_file, results)

    with connect(scheduler) as executor:
        advice = _ADVICE + weight_caution(network)
        # So many runs take longest near r = 1.
        for_each_r(
            selection.all_on(network, loading),
            selection.several,
            compute,
            output,
            rows=_rows,
            lines=_lines,
            draw=draw,
            advice=advice,
            cost=lambda r: -abs(math.log(r)),
        )


def _rows(result: SimulationResult) -> list[Row]:
    data = result._content()
    unknown = dict.fromkeys(field.name for field in dataclasses.fields(Estimate))
    columns = {"r": None, **data, **as_cells(result.r, result.rule)} | {
        name: data[name] or unknown for name in QUANTITIES
    }
    return [flat(columns, without=("outcomes", "steps", "first_nodes", "last_nodes"))]


def _lines(results: Sequence[SimulationResult]) -> Iterator[str]:
    first = results[0]
    yield f"{setting(first.rule, first.start, first.r)}, {counted(first.runs, 'run')}, seed {first.seed}"
    for result in results:
        unfinished = f", {result.unfinished:,} unfinished" if result.unfinished else ""
        yield ""
        yield f"{at(result.r, '').strip() or 'Runs'}: {result.fixed:,} fixed, {result.extinct:,} extinct{unfinished}"
        names = QUANTITIES if result.times else QUANTITIES[:1]
        rows = [(words(name), *_cells(getattr(result, name))) for name in names]
        yield from table(("quantity", "value", "std. error", "95% interval"), rows, "<>><")
    if first.times:
        yield ""
        unknown = any(getattr(result, name) is None for result in results for name in QUANTITIES)
        yield time_unit(first.clock) + (
            " A dash marks a time that cannot be estimated from these runs." if unknown else ""
        )
    elif bias := max(result.bias_bound for result in results):
        yield ""
        yield f"Runs were stopped early, which raises a probability by at most {bias:g}."


def _cells(estimate: Estimate | None) -> tuple[str, str, str]:
    if estimate is None:
        return "-", "-", "-"
    value, low, high = supported(estimate.value, estimate.low, estimate.high)
    return value, number(estimate.stderr, 2), f"{low} to {high}"
