"""The linear equations of the whole process: their size, and their solution."""

import math
from collections.abc import Hashable
from typing import Any, NamedTuple

from .. import _core
from .._model.question import Question
from .._model.structure import Memo
from .._support.memory import threads_and_memory
from .._support.progress import Report
from . import costs

#: Up to this many nodes every method fits in a few megabytes, and asking the system would take longer than solving.
_TINY = 9
_PLANS = Memo[Hashable, dict[str, Any]](latest_only=True)


def solve(
    question: Question, method: str, threads: int | None, report: Report | None, with_spread: bool = False
) -> dict[str, Any]:
    """The engine's answer, as it gives it."""
    threads, memory = resources_for(question, threads)
    return _core.exact(question.process, method, with_spread, memory, threads, report)


def resources_for(question: Question, threads: int | None) -> tuple[int | None, float]:
    """The threads and the memory that a solver may take."""
    return (threads, math.inf) if question.graph.n_nodes <= _TINY else threads_and_memory(threads)


class Size(NamedTuple):
    """What `exact` would do with a graph. `merged_states` is infinite when there are over 2⁶⁴."""

    method: str
    merged_states: float
    memory: float
    fits: bool


def size_of(question: Question) -> Size:
    """The graph remembers the search for its symmetry, and the memory that was free then may have swayed the method."""
    _, available = resources_for(question, None)
    key = question.fitness_key if question.varies else None
    plan = _PLANS.get(question.graph, key, lambda: _core.exact_plan(question.process, available))
    return Size(**plan, fits=plan["memory"] <= available)


def exact_work(question: Question) -> float:
    """The work of solving, which is infinite if the equations do not fit in memory."""
    size = size_of(question)
    n_nodes = question.graph.n_nodes
    if not size.fits:
        return math.inf
    if size.method == "symmetric":
        return costs.MERGED_STATE * size.merged_states
    return costs.STATE_NODE * n_nodes * 2.0**n_nodes
