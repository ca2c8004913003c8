"""The cooperation command."""

import math
from collections.abc import Iterator
from decimal import ROUND_CEILING, ROUND_FLOOR, Decimal
from typing import Annotated, Any

import numpy as np
import typer

from ... import plot
from ..._batch.curve import CooperationCurve, cooperation_curve
from ..._model.rules import title_of
from ..._questions.cooperation import Cooperation, asking
from ..._support.digits import supported
from .. import options
from ..csv_rows import Row, flat
from ..decimals import rounded
from ..each_r import as_cells, provenance, showing_partial
from ..games import Playing
from ..output import Output
from ..pictures import check_plot, picture
from ..progress import progress_bar
from ..scheduler import connect
from ..source import GraphArgument, Loading
from ..tables import number, table
from ..values import Numbers

_CURVE_NOTE = "With --intensity, sliced and runs take the place of sampled."


def cooperation(
    graph: GraphArgument,
    *,
    rule: options.Rule = "dB",
    playing: Playing,
    benefits: Annotated[
        list[str] | None,
        typer.Option("--benefits", metavar="B", help="With --intensity: the benefits to try, as 2,4,6 or 2:8:1."),
    ] = None,
    mutation: Annotated[
        float | None,
        typer.Option(
            "--mutation", metavar="U", help="With --intensity: give the abundance of cooperators at this mutation rate."
        ),
    ] = None,
    method: Annotated[str, options.method_option(asking.METHODS, _CURVE_NOTE)] = "auto",
    tolerance: Annotated[
        float | None,
        typer.Option(
            "--tolerance",
            metavar="X",
            help="The relative precision to reach. By default 0.01, or 0.001 with --intensity.",
        ),
    ] = None,
    max_seconds: options.MaxSeconds = None,
    seed: options.Seed = None,
    threads: options.Threads = None,
    scheduler: options.Scheduler = None,
    loading: Loading,
    output: Output,
    plot_file: options.Plot = None,
) -> None:
    """When does the network favour cooperation?

    A cooperator pays a cost c to give its neighbours a benefit b. This command finds the ratio b/c above which one
    cooperator is more likely to take over than a neutral mutant, in the limit of weak selection.

    With --intensity, it gives the fixation probabilities of a cooperator and of a defector for a range of benefits, and
    the benefit at which they are equal. --plot draws those curves.

    \b
    Examples:
      morangraph cooperation network.csv --undirected --largest-component
      morangraph cooperation torus:10,10 --rule pairwise --payoffs accumulated
      morangraph cooperation torus:10,10 --intensity 0.01 --plot curve.png
    """
    if playing.intensity is None and (benefits or mutation is not None or playing.exponential or plot_file):
        raise ValueError("--benefits, --mutation, --exponential and --plot are for a curve, so give --intensity")
    check_plot(plot_file)
    chosen = Numbers("--benefits", benefits) if benefits else None
    load = loading.graph if mutation else loading.rooted_graph
    network = load(graph, beside=[playing.interaction] if playing.interaction else [])
    arguments: dict[str, Any] = {
        "rule": rule,
        "payoffs": playing.payoffs or "averaged",
        "interaction": playing.interaction_graph(loading, network),
        "method": method,
        "max_seconds": max_seconds,
        "seed": seed,
        "threads": threads,
    }
    if tolerance is not None:
        arguments["tolerance"] = tolerance

    def show(curve: CooperationCurve) -> None:
        output.show(data=curve.to_dict, rows=lambda: _curve_rows(curve), lines=lambda: _curve_lines(curve))
        if plot_file:
            with picture(plot_file) as (ax,):
                plot.cooperation_curve(curve, ax=ax)

    with showing_partial(show), connect(scheduler) as executor, progress_bar("cooperation") as bar:
        arguments |= {"progress": bar, "executor": executor}
        if playing.intensity is None:
            result = asking.cooperation(network, **arguments)
        else:
            curve = cooperation_curve(
                network, playing.intensity, chosen, fitness=playing.fitness, mutation=mutation, **arguments
            )
    if playing.intensity is None:
        output.show(data=result.to_dict, rows=lambda: [flat(result._content())], lines=lambda: _lines(result))
    else:
        show(curve)


def _curve_rows(curve: CooperationCurve) -> Iterator[Row]:
    names = (
        "crossing",
        "crossing_low",
        "crossing_high",
        "critical_ratio",
        "intensity",
        "mutation",
        "payoffs",
        "fitness",
    )
    shared = {name: getattr(curve, name) for name in names}
    shared |= {"rule": as_cells(1.0, curve.rule)["rule"], "seed": curve.seed, **provenance(curve)}
    shared |= flat({"warnings": curve.warnings})
    for cells in zip(*(curve[name].tolist() for name in curve.columns), strict=True):
        yield {**dict(zip(curve.columns, cells, strict=True)), **shared}


def _curve_lines(curve: CooperationCurve) -> Iterator[str]:
    has_mutation = curve.mutation is not None
    setting = f"{title_of(curve.rule)}, {curve.payoffs} payoffs, {curve.fitness} fitness, intensity {curve.intensity:g}"
    yield setting + (f", mutation {curve.mutation:g}" if has_mutation else "") + f", seed {curve.seed}"
    yield ""
    names = ["abundance"] if has_mutation else ["cooperator", "defector"]
    rows = []
    for row in _curve_rows(curve):
        cells = [f"{row['benefit']:g}"]
        for name in names:
            value, low, high = supported(row[name], row[f"{name}_low"], row[f"{name}_high"])
            cells += [value, f"{low} to {high}" + ("" if row["converged"] else ", not converged")]
        rows.append(cells if has_mutation else [*cells, number(row["first_order"], 4)])
    header = ["benefit", *(title for name in names for title in (name, "95% interval"))]
    yield from table(header if has_mutation else [*header, "weak selection"], rows, ">><><>")
    yield ""
    event = "Abundance crosses one half" if has_mutation else "The two curves cross"
    if curve.crossing_low < curve.crossing_high:
        yield f"{event} at a benefit of {curve.crossing:.4g} (95%: {_outward(curve)})."
    else:
        yield "No crossing was found between these benefits."
    if math.isfinite(curve.critical_ratio):
        limit = "weak selection and rare mutation" if has_mutation else "weak selection"
        yield f"In the limit of {limit}, the critical ratio is {curve.critical_ratio:.4g}."


def _outward(curve: CooperationCurve) -> str:
    low = rounded(Decimal(curve.crossing_low), 4, ROUND_FLOOR)
    high = rounded(Decimal(curve.crossing_high), 4, ROUND_CEILING)
    return f"{low} to {high}"


def _lines(result: Cooperation) -> Iterator[str]:
    sampled = result.method == "sampled"
    yield f"{title_of(result.rule)}, {result.payoffs} payoffs, {result.method}" + (
        f", seed {result.seed}" if sampled else ""
    )
    yield ""
    yield str(result)
    yield ""
    digits = 3 if sampled else 6
    benefit = 0.0 if result.converged and not np.isfinite(result.critical_ratio) else result.benefit
    rows = [("benefit", number(benefit, digits)), ("cost", number(result.cost, digits))]
    if result.sigma is not None:
        rows.append(("sigma", number(result.sigma, digits)))
    yield from table(None, rows)
    yield ""
    yield "In the limit of weak selection, the fixation probability is 1/N + intensity * (b * benefit - c * cost)."
