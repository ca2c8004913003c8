"""Pictures of sweeps, of limits, and of several graphs."""

import morangraph as mg
import pytest
from matplotlib.figure import Figure
from morangraph import plot

G = mg.graphs
RANDOM = G.random_digraph(40, 3, seed=1)


@pytest.fixture
def ax():
    return Figure().add_subplot()


def legend(ax):
    return [text.get_text() for text in ax.get_legend().get_texts()]


def test_a_curve_is_one_line_that_ends_in_limits(ax):
    table = mg.sweep({"web": RANDOM}, [0.4, 1, 2], seed=1)
    plot.sweep(table, ax=ax)
    assert ax.lines[0].get_ydata().tolist() == [
        table["fixation_probability_high"][0],
        *table["fixation_probability"][1:],
    ]
    assert (legend(ax), ax.get_yscale()) == (["web", "upper limit", "well-mixed, N = 40"], "linear")


def test_five_graphs_have_six_entries_beside_the_data(ax):
    results = [mg.exact(G.star(n), r) for n in range(5, 10) for r in (1.1, 2)]
    plot.against_r([*results, mg.fixation_probability(G.star(5), 3, method="runs", seed=1)], ax=ax)
    assert legend(ax) == [*(f"star({n})" for n in range(5, 10)), "well-mixed, N = 5 to 9"]
    ax.figure.draw_without_rendering()
    assert ax.get_legend().get_window_extent().x0 >= ax.get_window_extent().x1


@pytest.mark.parametrize(
    ("graphs", "times", "labels", "entries"),
    [
        (
            [G.star(5), G.star(9), G.fan(2), G.fan(4)],
            True,
            ("nodes", "fixation probability"),
            ["star, r = 2", "fan, r = 2"],
        ),
        (list(G.all_strongly_connected(3)), True, ("fixation probability", "fixation time (steps)"), ["r = 2"]),
        (list(G.all_strongly_connected(3)), False, ("position of the graph", "fixation probability"), ["r = 2"]),
    ],
)
def test_a_collection_is_drawn_against_what_varies(ax, graphs, times, labels, entries):
    plot.sweep(mg.sweep(graphs, 2, times=times), ax=ax)
    assert ((ax.get_xlabel(), ax.get_ylabel()), legend(ax)) == (labels, entries)
    assert sum(len(line.get_xdata()) for line in ax.lines) == len(graphs)


def test_ratios_have_enough_ticks_and_draw_what_is_only_bounded_as_a_limit(ax):
    plot.ratios(mg.compare(G.star(30), [0.92, 1.1]), ax=ax)
    low, high = ax.get_ylim()
    assert high - low > 1 and sum(low <= tick <= high for tick in ax.get_yticks()) >= 3
    plot.ratios(mg.compare(RANDOM, [0.5, 2], absolute_tolerance=1e-3, seed=1), ax=(other := Figure().add_subplot()))
    assert "upper limit" in legend(other)


def test_bad_input():
    with pytest.raises(ValueError, match="times=True"):
        plot.sweep(mg.sweep(G.star(4), 2), "fixation_time")
    with pytest.raises(TypeError, match="result of sweep"):
        plot.sweep(mg.exact(G.star(4), 2))


def test_two_sets_of_active_nodes_are_two_curves(ax):
    fitnesses = [mg.Fitness({node: r}) for node in (0, 1) for r in (1.5, 2)]
    plot.sweep(mg.sweep({"star": G.star(5)}, fitnesses), ax=ax)
    truths = [mg.exact(G.star(5), r).fixation_probability for r in fitnesses]
    drawn = [line.get_ydata().tolist() for line in ax.lines]
    assert pytest.approx(truths[:2]) in drawn and pytest.approx(truths[2:]) in drawn


def series(ax):
    return {line.get_label(): line.get_xdata().tolist() for line in ax.lines if line.get_linestyle() != "None"}


@pytest.mark.parametrize(
    "key",
    [
        lambda name, n: (name, n),
        lambda name, n: (n, name),
        lambda name, n: (name, n, n),
        lambda name, n: f"{name}_{n}",
        lambda name, n: 10 * n + len(name),
        None,
    ],
)
def test_each_family_is_one_line_against_n(ax, key):
    members = [(name, n) for n in (6, 4) for name in ("star", "cycle")]
    graphs = [getattr(G, name)(n) for name, n in members]
    plot.sweep(mg.sweep(dict(zip([key(*each) for each in members], graphs, strict=True)) if key else graphs, 2), ax=ax)
    assert series(ax) == {"star, r = 2": [4, 6], "cycle, r = 2": [4, 6]}
    assert ax.lines[0].get_ydata() == pytest.approx([mg.exact(G.star(n), 2).fixation_probability for n in (4, 6)])
    assert (ax.get_xscale(), ax.get_yscale()) == ("linear", "linear")


def test_a_number_in_the_keys_that_is_not_the_size_divides_a_family(ax):
    plot.sweep(mg.sweep({("grid", n, width): G.grid(width, n) for width in (1, 2) for n in (2, 3, 5)}, 2), ax=ax)
    assert series(ax) == {"grid 1, r = 2": [2, 3, 5], "grid 2, r = 2": [4, 6, 10]}


def test_many_replicates_are_not_families(ax):
    graphs = {(name, n, copy): G.star(n) for name in "ab" for n in (3, 4) for copy in range(6)}
    plot.sweep(mg.sweep(graphs, 2), ax=ax)
    assert (legend(ax), series(ax)) == (["a, r = 2", "b, r = 2"], {})


def test_a_family_is_not_hidden_by_one_with_equal_values(ax):
    graphs = [build(n) for build in (G.complete, G.cycle) for n in (4, 5)]
    plot.sweep(mg.sweep(graphs, 2), against="n_nodes", ax=ax)
    under, over = ax.lines
    assert under.get_ydata() == pytest.approx(over.get_ydata())
    assert under.get_marker() != over.get_marker() and over.get_linestyle() != "-"


def test_a_family_keeps_its_colour_at_every_r_and_rule(ax):
    graphs = [build(n) for build in (G.star, G.cycle) for n in (4, 5)]
    plot.sweep(mg.sweep(graphs, [1.1, 1.5, 2], rule=["Bd", "dB"]), against="n_nodes", ax=ax)
    assert list(series(ax).values()) == [[4, 5]] * 12
    assert len({(line.get_label().split(",")[0], line.get_color()) for line in ax.lines}) == 2
    assert len({(line.get_color(), line.get_marker()) for line in ax.lines}) == 12


@pytest.mark.parametrize(("r", "scale"), [(1, "log"), (2, "linear")])
def test_a_wide_range_of_n_has_logarithmic_axes(ax, r, scale):
    plot.sweep(mg.sweep([G.complete(n) for n in (3, 10, 30)], r), ax=ax)
    assert (ax.get_xscale(), ax.get_yscale()) == ("log", scale)
