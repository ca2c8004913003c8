"""How the commands put a question and its graph into words."""

import math
from collections.abc import Hashable, Sequence

from .._graph import Graph
from .._model.fitness import FitnessLike, level_of, where_active
from .._model.game import Game
from .._model.question import CLOCKS
from .._model.rules import Rule, title_of

#: A start of more nodes is given by their number.
_MOST_NAMED = 8
#: Weights that span this many orders of magnitude are named as a possible cause of long runs.
_WIDE_DECADES = 6


def fitness(r: FitnessLike) -> str:
    if isinstance(r, Game):
        return "game"
    return "by node" if math.isnan(level := level_of(r)) else repr(level).removesuffix(".0")


def at(r: FitnessLike, lead: str = ",") -> str:
    """Such as ", r = 1.5", to end a title; or nothing if there is no one r."""
    return "" if math.isnan(level_of(r)) else f"{lead} r = {fitness(r)}"


def time_unit(clock: str) -> str:
    meaning = {"steps": "", "changes": " of a node's type", "continuous": ", the units of continuous time"}
    return f"Times are in {CLOCKS[clock]}{meaning[clock]}."


def setting(rule: Rule, start: str | Sequence[Hashable], r: FitnessLike = 1.0) -> str:
    """Such as "Birth-death, uniform start"."""
    nodes = ", ".join(map(str, start)) if len(start) <= _MOST_NAMED else f"{len(start):,} nodes"
    where = f"{start} start" if isinstance(start, str) else f"start at {nodes}"
    return ", ".join(filter(None, [title_of(rule), where_active(r), where]))


def words(name: str) -> str:
    return name.replace("_", " ")


def generations_text(time: float) -> str:
    return f"{time:,g} generation{'' if time == 1 else 's'}"


def weight_caution(graph: Graph) -> str:
    """A sentence to follow advice, if some edges are so light that a run may wait very long for them."""
    weights = graph.weights if graph.weighted else None
    if weights is None or (decades := math.log10(weights.max()) - math.log10(weights.min())) < _WIDE_DECADES:
        return ""
    return (
        f" The weights span {decades:.0f} orders of magnitude, which can make runs very long; "
        "--unweighted ignores them."
    )
