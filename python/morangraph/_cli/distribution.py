"""What `time --distribution` prints and draws."""

import math
from collections.abc import Hashable, Iterator, Sequence

import numpy as np

from .. import plot
from .._answers.distribution import TimeDistribution
from .._answers.distribution.result import LEVELS
from .._model.graph import Graph
from .._support.advice import message_of
from .._support.errors import TooLargeError, warn
from .each_r import as_cells
from .output import VERSIONS, Row, flat, number, table
from .pictures import picture
from .wording import at, fitness, setting, time_unit

#: Of the last nodes, a table lists this many. CSV and JSON have all.
_MOST_LISTED = 10


def rows(result: TimeDistribution, nodes: Sequence[Hashable]) -> Iterator[Row]:
    data = result.to_dict()
    data["quantiles"] = data["quantiles"] or dict.fromkeys(map(str, LEVELS))
    row = flat({"r": None, **data} | as_cells(result.r, result.rule), ("last_node",))
    if not nodes:
        yield row
        return
    for node, chance in zip(nodes, result.last_node.tolist(), strict=True):
        yield {
            "r": row["r"],
            "node": node,
            "last_node": chance,
            "method": result.method,
            "rule": row["rule"],
            **VERSIONS,
        }


def lines(results: Sequence[TimeDistribution], nodes: Sequence[Hashable]) -> Iterator[str]:
    first, sampled = results[0], any(result.band for result in results)
    yield setting(first.rule, first.start, first.r) + f", seed {first.seed}" * sampled
    yield ""
    header = ("r", "mean", "sd", "skewness", *(f"{level:.0%}" for level in LEVELS), "method")
    yield from table(header, map(_cells, results), "<>>>>>><")
    for result in results if nodes else ():
        yield ""
        yield f"The likeliest last nodes{at(result.r)}"
        best = np.argsort(-result.last_node, kind="stable")[:_MOST_LISTED].tolist()
        chances = ((nodes[node], number(result.last_node[node], 2 if result.band else 6)) for node in best)
        yield from table(("node", "chance"), chances)
    yield ""
    yield f"{time_unit(first.clock)} Under 5% stands the time by which 5% of the fixations are over."
    if sampled:
        yield "A sample's shares of the fixations are all right to within its band, 95 times in 100."


def _cells(result: TimeDistribution) -> list[str]:
    def shown(value: float, digits: int) -> str:
        if result.band is None or not math.isfinite(value):
            return number(value)
        return number(float(f"{value:.{digits}g}"))

    method = (
        result.method
        + (f", band ±{result.band:.2g}" if result.band else "")
        + ", not converged" * (not result.converged)
    )
    try:
        times = [shown(time, 3) for time in result.quantile(LEVELS)]
    except TooLargeError as error:
        warn(f"at r = {fitness(result.r)}: " + message_of(error))
        times = ["-"] * len(LEVELS)
    return [fitness(result.r), shown(result.mean, 3), shown(result.sd, 2), shown(result.skewness, 2), *times, method]


def draw(path: str, results: Sequence[TimeDistribution], network: Graph | None) -> None:
    """The laws, and beside them the `network` of the first, coloured by its last nodes."""
    with picture(path, 1 + (network is not None), (6.4, 4.8)) as panels:
        plot.distribution(results, ax=panels[0])
        if network is not None:
            plot.graph(network, results[0].last_node, label="chance of being the last node", ax=panels[1])
