"""The test of outcomes and step counts against their exact distribution."""

import morangraph as mg
import numpy as np
from cases import random_graph
from scipy import stats

SMALLEST_P = 1e-4


def distribution_p_value(result, step, state):
    """A chi-squared test of (outcome, steps) against the distribution that the literal transition matrix gives."""
    distribution = np.eye(len(step))[state]
    ended = []
    for _ in range(int(result.steps.max())):
        distribution = distribution @ step
        ended.append(distribution[[0, -1]])
    observed = []
    expected = []
    for outcome, cumulative in enumerate(np.transpose(ended)):
        steps = result.steps[result.outcomes == outcome]
        bins = min(25, int(cumulative[-1] * result.runs / 50))
        cuts = np.unique(np.searchsorted(cumulative, np.linspace(0, cumulative[-1], bins + 1)[1:-1]))
        if cumulative[-1] > 0:
            observed += np.bincount(np.searchsorted(cuts + 1, steps), minlength=len(cuts) + 1).tolist()
            expected += np.diff([0, *cumulative[cuts], cumulative[-1]]).tolist()
    return stats.chisquare(observed, np.array(expected) / sum(expected) * result.runs).pvalue


DISTRIBUTION_CASES = {
    "star": (mg.graphs.star(5), 1.1),
    "ring": (mg.graphs.cycle(8), 1.5),
    "weak mutant": (mg.graphs.fan(3), 0.7),
    "strong mutant": (mg.graphs.comet(4, 2), 40),
    "weights and loops": (random_graph(1, 6, weighted=True, loops=True), 2),
    "rooted": (random_graph(2, 6, rooted=True), 1),
}
