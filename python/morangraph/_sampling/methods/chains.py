"""Chains of the ancestral process, as the engine runs them."""

from collections.abc import Sequence
from functools import partial
from typing import NamedTuple

from ... import _core
from ..._model.question import Question
from ..._parallel.blocks import Engine, Request
from ..._support.floats import Floats
from .. import costs
from ..job import Job

#: The state of a single chain has one of these bytes for a node that is only in its upper set, or in both sets.
UPPER = 1
BOTH = 3
#: The state of a chain that has not begun.
NEW = b""
#: A round is never longer. Time is free where no lineage can move, as in a root of one node, and would overflow.
MOST_GENERATIONS = 1e40


class Advanced(NamedTuple):
    """For each chain: its new state, and the shares of the time in which its upper and its lower set were on each node
    and then on the start."""

    states: list[bytes]
    shares: list[Floats]
    work: float


class Chains:
    def __init__(self, question: Question, job: Job, bundled: bool = False) -> None:
        self._job = job
        self._n_nodes = question.graph.n_nodes
        self._engine = Engine(question, partial(_core.Ancestry, log_neutral=job.neutral(question), bundled=bundled))
        self._price = bundle_arrow(question) if bundled else costs.LINEAGE_DRAW

    def advance(self, states: Sequence[bytes], generations: float, seed: int, planned: float) -> Advanced:
        call = partial(_core.Ancestry.advance, generations=generations)
        request = Request(self._engine, call, seed, range(len(states)), states)
        made = self._job.run(request, self._price, planned, may_give_up=False)
        setting_up = costs.LINEAGE_DRAW * self._n_nodes * len(states)
        self._job.limits.work += setting_up
        shares = [block["shares"].reshape(-1, 2) for block in made.blocks]
        return Advanced([block["state"] for block in made.blocks], shares, made.work + setting_up)


def bundle_arrow(question: Question) -> float:
    return costs.arrow(question.graph) * (costs.COMPETING_BUNDLE if question.contest == "compete" else 1)
