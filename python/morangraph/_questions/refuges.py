"""Why a graph is slow: its refuges."""

import math
from collections.abc import Hashable, Sequence
from dataclasses import dataclass, field
from typing import overload

import numpy as np

from .._graph import GraphLike, as_population
from .._model.rules import check_one_rule
from .._model.summary import GraphSummary
from .._solving.refuges import longest_refuges
from .._support.arguments import check_count
from .._support.errors import warn
from .._support.progress import Progress, reporter
from .._support.public import public
from .._support.results import Record, Result


@public
@dataclass(frozen=True, eq=False, repr=False)
class Refuge(Record):
    """A group of nodes that keeps its type for long, since little enters it from the rest of the graph.

    Attributes:
        nodes: Their labels.
        generations: The holding time under neutral drift. It is infinite for each of several source components.
        share: The chance that neutral mutants on these nodes take over. It is NaN on a graph with several source
            components.
        entrances: The few edges that carry most of the flow into it, each as (source, target, share of that flow).
        log_generations: The natural logarithm of the holding time, which is right above 1e308 too.
    """

    nodes: tuple[Hashable, ...]
    generations: float
    share: float
    entrances: tuple[tuple[Hashable, Hashable, float], ...]
    log_generations: float = field(repr=False)


@public
@dataclass(frozen=True, eq=False, repr=False)
class Refuges(Result, Sequence[Refuge]):
    """What `refuges` found: a sequence of `Refuge`, longest first. No two of them share a node."""

    refuges: tuple[Refuge, ...] = field(repr=False)
    graph: GraphSummary
    rule: str
    limit: int

    def __len__(self) -> int:
        return len(self.refuges)

    @overload
    def __getitem__(self, place: int) -> Refuge: ...
    @overload
    def __getitem__(self, place: slice) -> Sequence[Refuge]: ...
    def __getitem__(self, place: int | slice) -> Refuge | Sequence[Refuge]:
        return self.refuges[place]

    def _rows(self) -> list[tuple[str, str]]:
        texts = (f"<{each.generations:.3g} generations, {len(each.nodes):,} of the nodes>" for each in self)
        return [*((f"[{place}]", text) for place, text in enumerate(texts)), *super()._rows()]


@public
def refuges(g: GraphLike, *, rule: str = "Bd", limit: int = 5, progress: Progress = None) -> Refuges:
    """The groups of nodes that keep their type longest. They are the usual reason why fixation is slow.

    A group's *holding time* is about how long it takes under neutral drift until the group and the rest of the graph
    have the same type. Weak selection changes that little, but strong selection breaks any refuge. The search tries
    each node, and each group that forms when edges are added in order of falling flow. It may miss a longer refuge.

    Args:
        g: Any graph, also one with several source components.
        rule: "Bd" (Birth-death), "dB" (death-Birth), "death", "link", "pairwise" or "imitation".
        limit: How many refuges to give, at most.
        progress: True for a bar, or a function of (done, total). An exception from it stops the work.

    Returns:
        The refuges, longest first.

    Raises:
        ValueError: The rule is a mixture.
        ConvergenceError: The neutral probabilities of the graph are out of reach.
    """
    graph = as_population(g)
    rule = check_one_rule(rule, "the search for refuges")
    limit = check_count("limit", limit)
    with reporter(progress, "searching") as report:
        groups = longest_refuges(graph, rule, min(limit, graph.n_nodes), report)
    labels = graph.labels
    with np.errstate(over="ignore"):
        found = tuple(
            Refuge(
                nodes=tuple(labels[node] for node in group.nodes),
                generations=float(np.exp(group.log_generations)),
                share=group.share,
                entrances=tuple((labels[source], labels[target], share) for source, target, share in group.entrances),
                log_generations=group.log_generations,
            )
            for group in groups
        )
    if any(each.generations == math.inf > each.log_generations for each in found):
        warn("a holding time is above 1e308, so it is shown as inf; `log_generations` is right")
    return Refuges(found, graph.summary, rule, limit)
