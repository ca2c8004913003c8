"""The paper's small-graph numbers are those of A + Aᵀ. The directed graphs give others."""

import morangraph as mg
import numpy as np
import paper_tables
import pytest


@pytest.mark.parametrize(
    ("symmetrized", "expected"),
    [
        (True, ["182", "fan(2), 29.152738", "0.503803 to 0.588785", "star(5) and star(5)"]),
        (False, ["160", "carousel([1, 3, 1]), 31.248389", "0.410012 to 0.588785", "star(5) and star(5)"]),
    ],
)
def test_the_table_of_differences(symmetrized, expected):
    assert list(paper_tables.summary(symmetrized).values()) == expected


def test_a_small_advantage_slows_the_star():
    fitnesses = np.linspace(1, 1.05, 501)
    times = np.array([mg.exact(mg.graphs.star(4), r, start=1).fixation_time for r in fitnesses])
    assert (times[0], times.max(), fitnesses[times.argmax()]) == pytest.approx((23.7, 23.704185, 1.0226), abs=1e-6)
