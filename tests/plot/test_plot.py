import io
import math
import sys

import morangraph as mg
import numpy as np
import pytest
from cases import QUANTITIES
from matplotlib import pyplot
from matplotlib.colors import LogNorm
from matplotlib.figure import Figure
from morangraph import plot
from morangraph._solving.well_mixed import WellMixed
from morangraph.plot._layout import layout
from scipy.spatial.distance import pdist

MIXED = mg.Graph.from_edges([("a", "b"), ("b", "a"), ("b", "c"), ("c", "d"), ("d", "a"), ("c", "c")])


@pytest.fixture
def ax():
    return Figure().subplots()


def part(ax, name):
    return next(collection for collection in ax.collections if collection.get_gid() == name)


def legend(ax):
    return [text.get_text() for text in ax.get_legend().get_texts()]


def test_positions_may_be_a_frame(ax):
    import pandas as pd

    plot.graph(MIXED, positions=pd.DataFrame({"x": [0, 1, 1, 0], "y": [1, 1, 0, 0]}, index=list("dcba")), ax=ax)
    assert [segment.tolist() for segment in part(ax, "two-way").get_segments()] == [[[0, 0], [1, 0]]]


def test_kinds_of_edge_are_told_apart(ax):
    positions = {"a": (0, 0), "b": (1, 0), "c": (1, 1), "d": (0, 1)}
    assert plot.graph(MIXED, positions=positions, ax=ax) is ax
    assert [segment.tolist() for segment in part(ax, "two-way").get_segments()] == [[[0, 0], [1, 0]]]
    arrows = [segment.round().tolist() for segment in part(ax, "one-way").get_segments()]
    assert arrows == [[[1, 0], [1, 1]], [[1, 1], [0, 1]], [[0, 1], [0, 0]]]
    assert part(ax, "self-loop").get_offsets().round().tolist() == [[1, 1]]
    assert legend(ax) == ["one-way", "two-way", "self-loop"]


def test_wide_values_get_a_log_scale_that_loses_no_node(ax):
    plot.graph(MIXED, {"d": 1e-9, "c": 0.0, "b": math.nan, "a": 0.5}, ax=ax)
    assert isinstance(part(ax, "nodes").norm, LogNorm)
    assert part(ax, "nodes").get_array().tolist() == [0.5, 1e-9]
    assert [len(part(ax, name).get_offsets()) for name in ("not known", "0")] == [1, 1]


def test_labels_stay_text(ax):
    import matplotlib

    g = mg.Graph.from_edges([("$x", r"$\nothing$"), (r"$\nothing$", "a\x1bb")])
    plot.graph(g, [1, 2, 3], label="$y^$", ax=ax)
    picture = io.StringIO()
    with matplotlib.rc_context({"svg.fonttype": "none"}):
        ax.figure.savefig(picture, format="svg")
    assert all(text in picture.getvalue() for text in ("$x", r"$\nothing$", "$y^$", r"a\x1bb"))


@pytest.mark.parametrize(
    "g",
    [
        mg.graphs.path(2),
        mg.graphs.fan(12),
        mg.graphs.superstar(2, 4, 5),
        mg.graphs.vortex(6),
        mg.Graph.from_edges([(0, 1), (2, 3)], nodes=range(6)),
        mg.Graph.from_adjacency(np.random.default_rng(1).random((30, 30))),
        mg.graphs.grid(30, 40),
    ],
    ids=repr,
)
def test_layout_keeps_nodes_apart_and_repeats(g):
    points = layout(g)
    assert pdist(points).min() > np.ptp(points) / (40 if g.n_nodes < 100 else 1e5)
    assert np.array_equal(points, layout(g))


@pytest.mark.parametrize("rule", ["Bd", "dB"])
@pytest.mark.parametrize(("n", "mutants", "r"), [(2, 1, 3.0), (7, 1, 1.0), (7, 3, 0.2), (40, 1, 1.5), (40, 39, 1e4)])
def test_well_mixed_is_the_complete_graph(n, mutants, r, rule):
    truth = mg.exact(mg.graphs.complete(n), r, start=range(mutants), rule=rule)
    assert WellMixed(n, mutants, r, rule).quantities() == pytest.approx(
        {q: getattr(truth, q) for q in QUANTITIES}, rel=1e-8
    )


def test_against_r_draws_lines_points_and_one_reference_a_rule(ax):
    g = mg.graphs.fan(3)
    solved = [mg.exact(g, r) for r in (2, 1, 1.5)]
    sampled = mg.simulate(g, 1.5, runs=200, seed=1)
    plot.against_r([*solved, sampled], "fixation_time", ax=ax)
    assert ax.lines[0].get_xydata().tolist() == sorted([a.r, float(a.fixation_time)] for a in [*solved, sampled])
    bar = ax.containers[0].lines[2][0].get_segments()[0][:, 1]
    assert bar == pytest.approx([sampled.fixation_time.low, sampled.fixation_time.high])
    plot.against_r([mg.exact(g, 3), mg.exact(g, 3, rule="dB")], "fixation_time", label="_mine", ax=ax)
    assert [name for name in legend(ax) if "well" in name] == ["well-mixed, N = 7", "well-mixed, N = 7, death-Birth"]
    assert " _mine" in legend(ax)


def test_results_that_cannot_be_drawn_are_counted(ax):
    with pytest.warns(mg.MoranWarning, match="1 of 2 results"):
        plot.against_r([mg.exact(MIXED, r) for r in (2, math.inf)], ax=ax)


@pytest.mark.parametrize("log", [False, True])
def test_histogram_holds_every_fixation(ax, log):
    result = mg.simulate(MIXED, 2, runs=500, seed=1, keep_runs=True)
    plot.fixation_times(result, log=log, ax=ax)
    assert sum(bar.get_height() for bar in ax.patches) == result.fixed
    assert ax.lines[0].get_xdata()[0] == pytest.approx(result.fixation_time.value)


def test_a_histogram_of_runs_that_were_cut_off_says_so(ax):
    with pytest.warns(mg.MoranWarning, match="had not ended"):
        result = mg.simulate(MIXED, 2, runs=500, seed=1, keep_runs=True, max_steps=40)
    with pytest.warns(mg.MoranWarning, match="unfinished runs are not drawn"):
        plot.fixation_times(result, ax=ax)
    assert f"{result.unfinished} runs were cut off" in legend(ax)[0]


def test_trajectories_on_a_new_figure():
    runs = [mg.trajectory(MIXED, 2, seed=1, run=run) for run in range(8)]
    ax = plot.trajectories(runs)
    pyplot.close(ax.figure)
    fixed = sum(run.outcome == "fixed" for run in runs)
    assert legend(ax) == [f"fixed ({fixed})", f"extinct ({8 - fixed})"]
    assert sorted(line.get_ydata().tolist() for line in ax.lines) == sorted(run.mutants.tolist() for run in runs)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: plot.graph(MIXED, [1, 2]), "one entry for each node"),
        (lambda: plot.graph(MIXED, positions={"a": (0, 0)}), "no entry for the node 'b'"),
        (lambda: plot.graph(MIXED, [1, 2, 3, -4], log=True), "log=False"),
        (lambda: plot.against_r([]), "nothing to draw"),
        (lambda: plot.against_r(mg.exact(MIXED, 2), "time"), "quantity must be"),
        (lambda: plot.fixation_times(mg.simulate(MIXED, 2, runs=5, seed=1)), "keep_runs=True"),
    ],
)
def test_bad_input(call, message):
    with pytest.raises(ValueError, match=message):
        call()


def test_missing_matplotlib_says_what_to_install(monkeypatch):
    monkeypatch.setitem(sys.modules, "matplotlib", None)
    with pytest.raises(ImportError, match="pip install matplotlib"):
        plot.graph(MIXED)


def test_notebook_tables_escape_labels():
    g = mg.Graph.from_edges([("<b>", "$x$"), ("$x$", "<b>")])
    for shown in (g, mg.exact(g, 2, start="<b>"), mg.simulate(g, 2, start="<b>", runs=9), mg.bounds(g, 2, start="<b>")):
        assert "&lt;b&gt;" in shown._repr_html_()
        assert "$x$" not in shown._repr_html_()


def test_answers_to_a_tolerance_are_drawn_as_the_others_are(ax):
    graph = mg.graphs.fan(3)
    sampled = mg.fixation_time(graph, 3, method="sliced", seed=1)
    plot.against_r([mg.fixation_time(graph, 1.5), mg.fixation_time(graph, 2), sampled], ax=ax)
    assert ax.get_ylabel() == "fixation time (steps)"
    assert ax.lines[0].get_ydata().tolist() == [*(mg.exact(graph, r).fixation_time for r in (1.5, 2)), sampled.value]
    assert ax.collections[0].get_segments()[0][:, 1] == pytest.approx([sampled.low, sampled.high])


def test_ratios_are_drawn_in_decades_and_named_by_verdict(ax):
    found = mg.compare(mg.graphs.star(30), [0.5, 2])
    plot.ratios(found, ax=ax)
    assert legend(ax) == ["well-mixed", "amplifies"]
    expected = [
        math.log10(each.value / baseline) for each, baseline in zip(found.probability, found.well_mixed, strict=True)
    ]
    assert ax.containers[0].lines[0].get_ydata().tolist() == pytest.approx(expected)
    with pytest.raises(ValueError, match="times=True"):
        plot.ratios(found, "fixation_time", ax=ax)
