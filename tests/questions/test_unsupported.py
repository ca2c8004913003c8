"""A number that the work does not support is not returned, ranked or drawn."""

import math
import re

import morangraph as mg
import numpy as np
import pytest
from awkward import bridged, jittered, limited
from morangraph._sampling import costs

pytestmark = pytest.mark.filterwarnings("ignore::morangraph.MoranWarning")
#: Mutants seldom cross between these cliques, and the first of them decides nearly every outcome.
SLOW = jittered(bridged(20, 20, 1e-9, 1e-12))


def cut_short(function, graph, r, work=3e7, **options):
    with limited(work):
        return function(graph, r, seed=1, max_seconds=100, **options)


def test_a_probability_whose_interval_spans_decades():
    found = cut_short(mg.fixation_probability, SLOW, 1.2, start=30)
    assert found.low < mg.exact(bridged(20, 20, 1e-9, 1e-12), 1.2, start=30).fixation_probability < found.high
    assert np.isnan([found.value, found.stderr, found.log_value]).all()
    assert str(found).startswith("below") and found.to_dict()["value"] is None
    assert "too wide to give a value" in found.warnings[0]
    assert np.isnan(found.by_node.value[20:]).all() and np.isfinite(found.by_node.value[:20]).all()


def test_the_interval_and_the_warning_of_a_short_job_use_the_proven_bound():
    graph = jittered(bridged(20, 20, 1e-9, 1e-9))
    found = cut_short(mg.fixation_probability, graph, 1.5, start=range(4), method="ancestral", tolerance=1e-4)
    assert found.low >= mg.bounds(graph, 1.5, start=range(4)).fixation_probability[0] * (1 - 1e-12)
    said = float(re.search(r"is ±([\d.]+)%", found.warnings[0])[1])
    assert said == pytest.approx(100 * (found.high - found.low) / 2 / found.value, rel=0.1)


def test_a_time_with_no_upper_end():
    found = cut_short(mg.fixation_time, mg.graphs.four_column(12), 1.1, method="runs", rule="death")
    assert found.high == math.inf and np.isnan([found.value, found.stderr]).all()


def test_the_rows_of_a_sweep():
    table = mg.sweep(mg.graphs.grid(6, 6), [0.7], seed=1)
    assert table["fixation_probability_low"][0] < 8.2e-7 < table["fixation_probability_high"][0] < 1e-3
    assert np.isnan(table["log_fixation_probability"][0])
    assert np.isnan(cut_short(mg.sweep, SLOW, 1.2, start=30, absolute_tolerance=0)["fixation_probability"][0])


def test_unfinished_runs_leave_a_probability_only_if_they_could_not_move_it():
    star = mg.graphs.star(30)
    truth = mg.exact(star, 1.5).fixation_probability
    many = mg.simulate(star, 1.5, max_steps=10_000, runs=2000, seed=1).fixation_probability
    assert np.isnan([many.value, many.stderr]).all() and many.low < truth < many.high
    assert repr(many).startswith("unknown (95%: 0.4")
    few = mg.simulate(star, 1.5, max_steps=15_000, runs=2000, seed=1)
    assert few.unfinished and abs(few.fixation_probability.value - truth) < 3 * few.fixation_probability.stderr


def test_the_mean_of_two_runs():
    found = mg.simulate(mg.graphs.star(30), math.inf, runs=2, seed=1)
    assert found.fixed == 2 and math.isnan(found.fixation_time.value) and found.fixation_time.low > 0


def test_the_last_nodes_of_a_sample_have_intervals():
    graph = mg.graphs.fan(3)
    truth = mg.time_distribution(graph, 1.5).last_node
    samples = [mg.time_distribution(graph, 1.5, method="sampled", tolerance=0.1, seed=seed) for seed in range(60)]
    assert np.mean([(each.last_node_low <= truth) & (truth <= each.last_node_high) for each in samples]) >= 0.93
    assert max((each.last_node_high - each.last_node_low).max() for each in samples) < 0.2


def test_a_distribution_of_a_few_fixations(monkeypatch):
    monkeypatch.setattr(costs, "MODEST_WORK", 0)  # so that the first round of runs is all the work
    found = cut_short(mg.time_distribution, mg.graphs.torus(10, 10), 1.5, work=0, method="sampled")
    assert 0 < found.fixations < 16 and np.isnan(found.last_node).all()
    assert np.isnan(found.quantile([0.05, 0.95])).all()
    assert mg.plot.distribution(found).lines


def test_pictures_mark_what_is_not_known():
    found = cut_short(mg.fixation_probability, SLOW, 1.2, start=30)
    ax = mg.plot.graph(SLOW, found.by_node.value)
    assert [len(each.get_offsets()) for each in ax.collections if each.get_gid() == "not known"] == [20]
    ax = mg.plot.against_r(found, well_mixed=False)
    assert np.isnan(ax.lines[0].get_ydata()).all()
    assert "upper limit" in ax.get_legend_handles_labels()[1]
