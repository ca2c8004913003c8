"""The long run under recurrent mutation, from the stationary distribution of the merged chain."""

import math

import numpy as np

from .. import _core
from .._model.question import Question
from .._model.structure import from_arrays
from .._support.advice import advice
from .._support.errors import ConvergenceError, GraphError, TooLargeError
from .._support.floats import Floats
from .._support.progress import Report
from . import costs
from .exact import resources_for


def stationary_work(question: Question) -> float:
    """It is infinite if the chain is beyond reach."""
    work: float = costs.STATIONARY_MOVE * _core.exact_listing_size(question.process, [])["moves"]
    return work if work <= costs.MOST_FOLLOWING else math.inf


def abundance_by_node(question: Question, threads: int | None, report: Report) -> Floats:
    """The neutral solver finds it, since that is made for the stationary distribution of a chain of lineages."""
    if stationary_work(question) == math.inf:
        raise TooLargeError("this graph has too many states to solve exactly; " + advice('use `method="auto"`'))
    listing = _core.exact_listing(question.process, resources_for(question, None)[1], [])
    n_states = len(listing["start"])
    origins = np.repeat(np.arange(n_states), np.diff(listing["offsets"].astype(np.int64)))
    possible = listing["chances"] > 0
    # A lineage moves against an edge.
    chain = from_arrays(range(n_states), listing["targets"][possible], origins[possible], listing["chances"][possible])
    try:
        logs = _core.neutral(chain.engine, "link", "auto", threads, report)
    except (ConvergenceError, GraphError):
        raise ConvergenceError(
            "the stationary distribution of this chain is out of reach; " + advice('use `method="sliced"`')
        ) from None
    orbits = listing["orbit_of_node"]
    with np.errstate(under="ignore"):
        in_orbits: Floats = np.exp(logs) @ listing["mutants_in_orbits"].reshape(n_states, -1) / np.bincount(orbits)
    return in_orbits[orbits]
