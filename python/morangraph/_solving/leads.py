"""The part of each node's slope that the pair equations leave out, where the start is not uniform.

The pair equations give the time for which two nodes differ. An advantage on u counts while u is the mutant of the two.
That is half of the time, plus half of h_u − h_v, where a node's *lead* h is the time for which it is a mutant, beyond
what fixation accounts for. These terms add up to 0 over the nodes, and vanish from a uniform start.
"""

import numpy as np

from .._model.question import Question
from .._model.rules import share_as_parent
from .._support.floats import Floats

#: Up to this many nodes the equations are solved directly.
_DIRECT = 2000
#: On more nodes, iteration aims at this relative residual.
_RESIDUAL = 1e-13


def slopes_from_leads(question: Question, log_neutral: Floats) -> tuple[Floats, float]:
    """What to add to each node's slope, and a bound on the sum of the errors."""
    from scipy.sparse import csr_array, diags_array
    from scipy.sparse.linalg import bicgstab, spsolve

    n = question.graph.n_nodes
    start = question.start.indices
    sources, targets, _, rates = question.pushes()
    mutants = (
        (weights := question.start_weights()) / weights.sum()
        if isinstance(start, str)
        else np.bincount(start, minlength=n)
    )
    with np.errstate(under="ignore"):
        neutral = np.exp(log_neutral)
    parents, moves = (csr_array((own, (targets, sources)), (n, n)) for own in (rates, rates * (sources != targets)))
    drift = csr_array(diags_array(moves.sum(axis=1)) - moves)
    # Only differences matter, so the lead of the most influential node is 0. Nodes outside the root do not count.
    free = np.flatnonzero(np.isfinite(log_neutral) & (np.arange(n) != neutral.argmax()))
    system = drift[free][:, free]
    source = (mutants - neutral @ mutants)[free]
    leads = np.zeros(n)

    def solved(right: Floats) -> tuple[Floats, float]:
        """With the largest residual that rounding may hide."""
        scale = diags_array(1 / system.diagonal())
        found = spsolve(system, right) if n <= _DIRECT else bicgstab(system, right, rtol=_RESIDUAL, M=scale)[0]
        slack = abs(system @ found - right) + np.finfo(float).eps * (abs(system) @ abs(found))
        return np.asarray(found, dtype=np.float64), float(slack.max())

    if not len(free):
        return leads, 0.0
    leads[free], slack = solved(source)
    hitting, doubt = solved(np.ones(len(free)))
    flows = parents.T @ neutral
    as_parent = share_as_parent(question.rule)
    rivals = parents @ leads if question.contest == "compete" else leads
    terms = as_parent * (flows * leads - parents.T @ (neutral * rivals)) + (1 - as_parent) * neutral * (drift @ leads)
    # The inverse of the system has no negative entry, so the times to reach the pinned node bound the error.
    return terms / 2, float(flows.sum() * slack * hitting.max() / (1 - doubt)) if doubt < 1 else np.inf
