"""The cooperation command."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Annotated

import numpy as np
import typer

from ..._graph import Graph, assemble, structure
from ..._model.rules import title_of
from ..._questions.cooperation import Cooperation, asking
from ..._questions.cooperation.solved import PAYOFFS
from .. import options
from ..messages import say
from ..output import Output, flat, number, table
from ..progress import progress_bar
from ..scheduler import connect
from ..source import GraphArgument, Loading


def cooperation(
    graph: GraphArgument,
    *,
    rule: options.OneRule = "dB",
    payoffs: Annotated[
        str, typer.Option("--payoffs", metavar="KIND", help=f"One of {', '.join(PAYOFFS)}.")
    ] = "averaged",
    interaction: Annotated[
        str | None,
        typer.Option(
            "--interaction", metavar="GRAPH", help="Another graph along which benefits go, read the same way."
        ),
    ] = None,
    method: Annotated[str, options.method_option(asking.METHODS)] = "auto",
    tolerance: options.Tolerance = 0.01,
    max_seconds: options.MaxSeconds = None,
    seed: options.Seed = None,
    threads: options.Threads = None,
    scheduler: options.Scheduler = None,
    loading: Loading,
    output: Output,
) -> None:
    """When does the network favour cooperation?

    A cooperator pays a cost c to give its neighbours a benefit b. This finds the ratio b/c above which one cooperator
    is likelier to take over than a neutral mutant, in the limit of weak selection.

    \b
    Examples:
      morangraph cooperation network.csv --undirected --largest-component
      morangraph cooperation torus:10,10 --rule pairwise --payoffs accumulated
    """
    network = loading.rooted_graph(graph, beside=[interaction] if interaction else [])
    givers = None if interaction is None else replace(loading, largest_component=False).graph(interaction, [graph])
    if givers and loading.largest_component:
        givers = _within(givers, network)
    with connect(scheduler) as executor, progress_bar("cooperation") as bar:
        result = asking.cooperation(
            network,
            rule=rule,
            payoffs=payoffs,
            interaction=givers,
            method=method,
            tolerance=tolerance,
            max_seconds=max_seconds,
            seed=seed,
            threads=threads,
            progress=bar,
            executor=executor,
        )
    output.show(data=result.to_dict, rows=lambda: [flat(result._content())], lines=lambda: _lines(result))


def _within(givers: Graph, network: Graph) -> Graph:
    """Without the nodes that are not in the largest component. If that is all of them, the labels are at fault."""
    kept = np.array([structure(network).index(label) is not None for label in givers.nodes])
    if kept.all() or kept.sum() < 2:
        return givers
    say(f"note: {(~kept).sum():,} nodes of the interaction graph are outside the largest component, and are left out")
    sources, targets, weights = structure(givers).arrays()
    places = np.cumsum(kept) - 1
    inside = kept[sources] & kept[targets]
    labels = tuple(givers.nodes[node] for node in np.flatnonzero(kept))
    parts = structure(givers)
    edits = (*parts.edits, f"nodes of the graph's largest component: {len(labels):,} of {givers.n_nodes:,}")
    return assemble(
        labels, places[sources[inside]], places[targets[inside]], weights[inside], parts.name, parts.reading, edits
    )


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
