"""Why a graph is slow: its refuges."""

import math
from collections.abc import Hashable, Sequence
from dataclasses import dataclass, field
from typing import overload

import numpy as np

from .._asking import as_population
from .._graph import GraphLike
from .._model.rules import check_one_rule
from .._model.summary import GraphSummary
from .._solving.refuges import longest_refuges
from .._support.arguments import check_count
from .._support.progress import Progress, reporter
from .._support.public import public
from .._support.results import Record, Result
from .._support.warning import warn


@public
@dataclass(frozen=True, eq=False, repr=False)
class Refuge(Record):
    """A group of nodes that keeps its type for long, because little enters it from the rest of the graph.

    Attributes
    ----------
    nodes : tuple
        The labels of its nodes.
    generations : float
        The holding time: about how many generations pass, under neutral drift, until the group and the rest of the
        graph have the same type. If the graph has several source components, the time is infinite for each of them.
    share : float
        The chance that neutral mutants on these nodes take over. It is NaN on a graph with several source components.
    entrances : tuple
        The few edges that carry most of the flow into the group, each as (source, target, share of that flow).
    log_generations : float
        The natural logarithm of the holding time, which stays accurate above 1e308.

    Examples
    --------
    An island that replaces itself, and is seldom reached from the mainland, is a refuge.

    >>> import morangraph as mg
    >>> mainland = [("a", "b", 1), ("b", "c", 1), ("c", "a", 1)]
    >>> island = [("c", "island", 0.01), ("island", "a", 0.01), ("island", "island", 1)]
    >>> refuge = mg.refuges(mg.Graph.from_edges(mainland + island))[0]
    >>> print(refuge.nodes, round(refuge.generations))
    ('island',) 101
    >>> refuge.entrances[0][:2]
    ('c', 'island')
    """

    nodes: tuple[Hashable, ...]
    generations: float
    share: float
    entrances: tuple[tuple[Hashable, Hashable, float], ...]
    log_generations: float = field(repr=False)


@public
@dataclass(frozen=True, eq=False, repr=False)
class Refuges(Result, Sequence[Refuge]):
    """The result of `refuges`: a sequence of `Refuge`, longest first.

    Attributes
    ----------
    refuges : tuple of Refuge
        The refuges, longest first. No two refuges share a node.
    graph : GraphSummary
        The size and origin of the graph.
    rule, limit
        The arguments of the call.
    {version}

    Examples
    --------
    >>> import morangraph as mg
    >>> found = mg.refuges(mg.graphs.star(20), limit=3)
    >>> print([round(refuge.generations) for refuge in found])
    [19, 19, 19]
    """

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
    """Find the groups of nodes that keep their type longest, which are the usual reason for slow fixation.

    The *holding time* of a group is about how long it takes, under neutral drift, until the group and the rest of the
    graph have the same type. Weak selection changes this time little, but strong selection breaks any refuge.

    Parameters
    ----------
    g : Graph
        The graph, which may have several source components. A graph of networkx, igraph or rustworkx is also accepted.
    {single_rule}
    limit : int, default 5
        The number of refuges to return, at most.
    {progress}

    Returns
    -------
    Refuges
        The refuges, longest first.

    Raises
    ------
    ConvergenceError
        If the neutral probabilities of the graph cannot be solved.
    ValueError
        If the rule is a mixture.

    Warns
    -----
    MoranWarning
        If a holding time is above 1e308. It is then inf, and ``log_generations`` is still accurate.

    See Also
    --------
    survival, spread : Questions about a finite time, for graphs on which fixation takes too long.
    morangraph.plot.refuges : A drawing of the graph with its refuges.

    Notes
    -----
    The search tries each node, and each group that forms when edges are added in order of falling flow. It may miss a
    longer refuge.

    Examples
    --------
    >>> import morangraph as mg
    >>> longest = mg.refuges(mg.graphs.four_column(10))[0]
    >>> print(len(longest.nodes), f"{longest.generations:.2g}")
    20 5.3e+04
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
