"""What `time --distribution` prints and draws."""

import math
from collections.abc import Hashable, Iterator, Sequence
from typing import Any

import numpy as np

from .. import plot
from .._graph import Graph
from .._questions.distribution import TimeDistribution
from .._questions.distribution.result import LEVELS
from .._support.advice import message_of
from .._support.by_node import ranked
from .._support.digits import supported, where_supported
from .._support.errors import TooLargeError
from .._support.floats import Floats
from .._support.warning import warn
from .csv_rows import Row, flat
from .each_r import as_cells, provenance
from .pictures import picture
from .tables import number, table
from .wording import at, fitness, setting, time_unit

#: Of the last nodes, a table lists this many. CSV and JSON have all.
_MOST_LISTED = 10
_LAST_NODE = ("last_node", "last_node_low", "last_node_high")


def followed(result: TimeDistribution, last_nodes: bool) -> TimeDistribution:
    """Works out what will be shown while the job still runs, so that an interruption loses no other r."""
    try:
        result.quantile(LEVELS)
        if last_nodes:
            result.last_node  # noqa: B018  (it is found on first use)
    except TooLargeError as error:
        warn(f"at r = {fitness(result.r)}: " + message_of(error))
    return result


def _last_nodes(result: TimeDistribution) -> Floats:
    """NaN where they are out of reach."""
    try:
        return np.array([result.last_node, result.last_node_low, result.last_node_high])
    except TooLargeError:
        return np.full((3, result.graph.n_nodes), math.nan)


def rows(result: TimeDistribution, nodes: Sequence[Hashable]) -> Iterator[Row]:
    data = result._content()
    data["quantiles"] = data["quantiles"] or dict.fromkeys(LEVELS)
    row = flat({"r": None, **data} | as_cells(result.r, result.rule), _LAST_NODE)
    if not nodes:
        yield row
        return
    shared = {"method": result.method, "rule": row["rule"], **provenance(result)}
    for node, chances in zip(nodes, _last_nodes(result).T.tolist(), strict=True):
        yield {"r": row["r"], "node": node, **dict(zip(_LAST_NODE, chances, strict=True)), **shared}


def lines(results: Sequence[TimeDistribution], nodes: Sequence[Hashable]) -> Iterator[str]:
    first = results[0]
    sampled = any(result.band for result in results)
    yield setting(first.rule, first.start, first.r) + (f", seed {first.seed}" if sampled else "")
    yield ""
    header = (
        "r",
        "mean",
        *(["95% interval"] if sampled else []),
        "sd",
        "skewness",
        *(f"{level:.0%}" for level in LEVELS),
        "method",
    )
    yield from table(header, (_cells(result, sampled) for result in results), "<" + ">" * (len(header) - 2) + "<")
    for result in results if nodes else ():
        yield ""
        yield f"The nodes most likely to be taken over last{at(result.r)}"
        yield from _likeliest(result, nodes)
    yield ""
    yield f"{time_unit(first.clock)} The columns 5%, 50% and 95% are quantiles of the fixation time."
    if sampled:
        yield "With 95% confidence, the whole cumulative distribution is within the band shown."


def _likeliest(result: TimeDistribution, nodes: Sequence[Hashable]) -> Iterator[str]:
    chances, lows, highs = _last_nodes(result)
    best = ranked(where_supported(chances, lows, highs))[:_MOST_LISTED]
    if not best:
        yield "No node's probability is known precisely enough to rank it."
    elif result.band is None:
        yield from table(("node", "probability"), ((nodes[node], number(chances[node])) for node in best))
    else:
        shown = ((nodes[node], *supported(chances[node], lows[node], highs[node])) for node in best)
        body = ((node, chance, f"{low} to {high}") for node, chance, low, high in shown)
        yield from table(("node", "probability", "95% interval"), body, "<><")


def _cells(result: TimeDistribution, with_interval: bool) -> list[str]:
    def shown(value: float, digits: int) -> str:
        if result.band is None or not math.isfinite(value):
            return number(value)
        return number(float(f"{value:.{digits}g}"))

    method = (
        result.method
        + (f", band ±{result.band:.2g}" if result.band else "")
        + ("" if result.converged else ", not converged")
    )
    try:
        times = [shown(time, 3) for time in result.quantile(LEVELS)]
    except TooLargeError:
        times = ["-"] * len(LEVELS)
    mean, low, high = supported(result.mean, result.mean_low, result.mean_high)
    cells = [fitness(result.r), mean if result.band else number(result.mean)]
    if with_interval:
        cells.append(f"{low} to {high}" if result.band else "")
    return [*cells, shown(result.sd, 2), shown(result.skewness, 2), *times, method]


def draw(path: str, results: Sequence[TimeDistribution], network: Graph | None, **places: Any) -> None:
    """The distributions, and beside them the `network` of the first, coloured by its last nodes."""
    with picture(path, 1 + (network is not None), (6.4, 4.8)) as panels:
        plot.distribution(results, ax=panels[0])
        if network is not None:
            plot.graph(
                network,
                _last_nodes(results[0])[0],
                label="probability of being taken over last",
                ax=panels[1],
                **places,
            )
