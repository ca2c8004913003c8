"""The compare command."""

import math
from collections.abc import Iterator, Sequence
from typing import Annotated

import typer

from ... import plot
from ..._batch import comparison
from ..._batch.comparison import Comparison
from ..._batch.comparison.result import well_mixed_text
from ..._model.rules import check_rule
from ..._questions.answer import Answer
from ..._support.digits import supported
from .. import options
from ..asking import Asking, absolute_line, cells, heading
from ..csv_rows import VERSIONS, Row, flat
from ..each_r import showing_partial
from ..output import Output
from ..pictures import check_plot, picture
from ..progress import progress_bar
from ..scheduler import connect
from ..source import GraphArgument, Loading
from ..tables import number, table
from ..values import Fitnesses, start_of
from ..wording import fitness, time_unit

_FIELDS = ("value", "stderr", "low", "high", "converged", "method")


def compare(
    graph: GraphArgument,
    r: options.OptionalR = None,
    *,
    times: Annotated[bool, typer.Option("--times", help="Also compare the fixation times.")] = False,
    asking: Asking,
    absolute_tolerance: options.AbsoluteTolerance = None,
    loading: Loading,
    output: Output,
    plot_file: options.Plot = None,
) -> None:
    """Does the network amplify selection?

    Compares the network with a well-mixed population of the same size. Without -r, a few values of r on both sides of 1
    are tried.

    --plot draws the ratio of the two against r. --max-seconds applies to the whole command.

    \b
    Examples:
      morangraph compare network.csv --largest-component --plot compare.png
      morangraph compare star:20 -r 1.1:2:0.1 --times --csv
    """
    fitnesses = Fitnesses(r) if r else None
    check_plot(plot_file)
    network = loading.rooted_graph(graph)

    def show(result: Comparison) -> None:
        by_size = r is None and absolute_tolerance is None
        output.show(data=result.to_dict, rows=lambda: _rows(result), lines=lambda: _lines(result, by_size))
        if plot_file:
            timed = any(0 < each.value < math.inf for each in result.time or ())
            with picture(plot_file, 1 + timed) as panels:
                for ax, quantity in zip(panels, ("fixation_probability", "fixation_time"), strict=False):
                    plot.ratios(result, quantity, ax=ax)

    with showing_partial(show), connect(asking.scheduler) as executor, progress_bar("comparing", ticks=True) as bar:
        result = comparison.compare(
            network,
            fitnesses,
            start=start_of(network, asking.start),
            absolute_tolerance=absolute_tolerance,
            times=times,
            progress=bar,
            executor=executor,
            **asking.arguments(),
        )
    show(result)


def _rows(result: Comparison) -> Iterator[Row]:
    shared = {name: value for name, value in result._content().items() if name in ("graph", "start", "rule", "seed")}
    shared["rule"] = check_rule(result.rule)
    last = {"absolute_tolerance": result.absolute_tolerance, "warnings": result.warnings}
    for place, found in enumerate(result.probability):
        row = {
            "r": found.r,
            "verdict": result.verdicts[place],
            "probability": {name: getattr(found, name) for name in _FIELDS},
            "well_mixed": result.well_mixed[place],
            "log_probability": found.log_value,
            "log_well_mixed": result.log_well_mixed[place],
        }
        if result.time and result.well_mixed_time:
            row["time"] = {name: getattr(result.time[place], name) for name in _FIELDS}
            row["well_mixed_time"] = result.well_mixed_time[place]
        weak = {"weak_amplification": result.weak.amplification if result.weak else None}
        yield flat({**row, "kind": result.kind, "crossings": result.crossings, **weak, **shared, **VERSIONS, **last})


def _ratio(log_baseline: float, logs: Sequence[float]) -> str:
    value, low, high = (log - log_baseline for log in logs)
    return supported(value, min(low, value - 1e-4), max(high, value + 1e-4), logs=True)[0]


def _logs(result: Answer) -> list[float]:
    return [math.log(end) if end else -math.inf for end in (result.value, result.low, result.high)]


def _lines(result: Comparison, by_size: bool) -> Iterator[str]:
    yield heading([*result.probability, *(result.time or ())])
    yield ""
    rows = []
    for found, log, verdict in zip(result.probability, result.log_well_mixed, result.verdicts, strict=True):
        value, interval, method = cells(found)
        ratio = _ratio(log, (found.log_value, found.log_low, found.log_high))
        rows.append((fitness(found.r), value, interval, well_mixed_text(log), ratio, verdict, method))
    yield from table(
        ("r", "fixation probability", "95% interval", "well-mixed", "ratio", "verdict", "method"), rows, "<><>><<"
    )
    if result.time and result.well_mixed_time:
        times = []
        for each, baseline in zip(result.time, result.well_mixed_time, strict=True):
            value, interval, method = cells(each)
            log = math.log(baseline) if baseline else math.nan
            times.append((fitness(each.r), value, interval, number(baseline, 5), _ratio(log, _logs(each)), method))
        yield ""
        yield from table(("r", "fixation time", "95% interval", "well-mixed", "ratio", "method"), times, "<><>><")
        yield time_unit("steps")
    yield from absolute_line(result.probability, by_size)
    yield ""
    if result.weak and not math.isnan(result.weak.amplification):
        gain = f"{result.weak.amplification:.6g} times as much"
        yield f"A very small advantage raises the probability {gain} as in a well-mixed population."
    if result.crossings:
        places = ("an r that could not be located" if math.isnan(r) else f"r = {r:.7g}" for r in result.crossings)
        yield f"The probabilities cross at {' and at '.join(places)}."
    yield f"Verdict: {result._conclusion().partition(': ')[2]}"
