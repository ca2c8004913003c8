"""Made-up miniatures of files that people have reported as misread. Each value is a fixation probability at r = 2."""

import morangraph as mg
import pytest
from io_support import INPUTS, both_ways, edges, offered, plain, read, refusal

REPORTED = INPUTS / "reported"
#: Two networks, each with and without its weights.
A = 0.5401816671
B = 0.5448348745
C = 0.5336718339
D = 0.5289160645


def value_of(name, **options):
    return mg.exact(mg.read_graph(REPORTED / name, **options), 2).fixation_probability


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("net.csv", A),
        ("corner.csv", A),
        ("total.csv", A),
        ("total_first.csv", A),
        ("mixed_words.csv", A),
        ("counts_line.txt", B),
        ("hash_label.csv", B),
        ("float_label.csv", 0.5165844932),
        ("exponent.csv", C),
        ("nfd.csv", 0.5632183908),
        ("edge_type.json", 0.5293655687),
        ("relations.net", C),
    ],
)
def test_what_has_one_meaning_is_read(name, value):
    assert value_of(name) == pytest.approx(value, abs=1e-9)


@pytest.mark.parametrize(
    ("name", "repair"),
    [
        ("total.csv", "margins"),
        ("counts_line.txt", "line of counts"),
        ("hash_label.csv", "like comments"),
        ("exponent.csv", "spelling of 1 label"),
        ("nfd.csv", "spelling of 1 label"),
    ],
)
def test_a_repair_is_counted(name, repair):
    assert repair in str(mg.read_graph(REPORTED / name).reading)


def test_one_exponent_leaves_the_labels_integers():
    assert {type(node) for node in mg.read_graph(REPORTED / "exponent.csv").nodes} == {int}


@pytest.mark.parametrize(
    ("name", "cause", "way_out", "value"),
    [
        ("undirected_tree.txt", "direction", {"directed": False}, 0.5887850467),
        ("one_way.txt", "direction", {"directed": True}, 1 / 6),
        ("distance.csv", "'distance_km' holds the weights", {"weighted": False}, B),
        ("zero_flag.csv", "'bridge' holds the weights", {"weighted": False, "keep_zeros": True}, B),
        ("week.csv", "'week' holds the weights", {"weighted": False}, B),
        ("true_false.csv", "'connected' holds the weights", {"weight": "connected"}, B),
        ("two_numbers.csv", "which of the columns", {"weight": "migrants"}, A),
        ("late_ends.csv", "which of the columns", {"weight": "animals"}, A),
        ("attr.graphml", "attribute 'migrants'", {"weight": "migrants"}, A),
        (
            "coordinates.csv",
            "source and the target",
            {"source": "zone_o", "target": "zone_d", "weight": "trip_flows"},
            C,
        ),
        ("index_column.txt", "source and the target", {"source": 0, "target": 1, "weight": 3}, C),
        ("layers.edges", "source and the target", {"source": 0, "target": 2, "weight": 4}, C),
        ("junction.csv", "source and the target", {"source": "US", "target": "DS", "weighted": False}, D),
        ("resource.csv", "header", {"format": "edgelist-header", "source": "resource", "target": "consumer"}, D),
        ("size.csv", "header", {"format": "edgelist-header", "source": "home", "target": "work", "weight": "0"}, A),
        ("hash_heading.csv", "source and the target", {"source": "roost", "target": "next_roost", "weight": 2}, C),
        ("border.out", "labels or entries", {"format": "matrix-header"}, 0.5128606912),
        ("crosstab.csv", "same labels", {"format": "matrix-header"}, 0.2),
        ("na_source.csv", "missing", {"missing": "skip"}, B),
        ("na_weights.csv", "missing", {"missing": "skip"}, A),
        ("nan.mat", "missing", {"missing": "skip"}, A),
        ("years.xlsx", "'y2019', 'y2020'", {"sheet": "y2020"}, A),
        ("years.mat", "square matrices", {"weight": "runs(1).flow"}, A),
        ("stack.mat", "square matrices", {"weight": "M(:,:,1)"}, A),
    ],
)
def test_what_has_two_meanings_is_refused_and_one_line_settles_it(name, cause, way_out, value):
    assert cause in refusal(value_of, name).partition("\n")[0]
    assert way_out in offered(value_of, name)
    assert value_of(name, **way_out) == pytest.approx(value, abs=1e-9)


@pytest.mark.parametrize(
    ("name", "options", "cause"),
    [
        ("multi_target.csv", {}, "several nodes"),
        ("zeros.csv", {}, "'01005' and '1005'"),
        ("case.csv", {}, "'b' and 'B'"),
        ("dup_rows.csv", {}, "identical"),
        ("both_ways_unequal.csv", {"directed": False}, "other way round"),
        ("thousands.csv", {"weight": "Anzahl"}, "thousands separator"),
        ("filtered.xlsx", {}, "row 4 is hidden"),
    ],
)
def test_what_may_be_a_slip_is_taken_only_on_request(name, options, cause):
    assert cause in refusal(value_of, name, **options)
    assert offered(value_of, name, **options) == [{"as_written": True}]
    assert 0 < value_of(name, **options, as_written=True) < 1


@pytest.mark.parametrize(
    ("name", "cause"),
    [
        ("pairs.csv", "Give each edge its own row"),
        ("bad_advice.txt", "Give each edge its own row"),
        ("two_rows.txt", "transpose the table"),
        ("prefixed_formula.xlsx", "formulas without their values"),
        ("roads.tntp", "TNTP"),
        ("gephi.gdf", "GDF"),
    ],
)
def test_nothing_is_offered_where_no_argument_gives_the_graph(name, cause):
    assert cause in refusal(value_of, name)
    assert offered(value_of, name) == []


@pytest.mark.parametrize("name", ["na_weights.csv", "nan.mat"])
def test_a_missing_weight_makes_no_edge_when_weights_are_ignored(name):
    assert offered(value_of, name, weighted=False) == [{"missing": "skip"}]
    assert value_of(name, weighted=False, missing="skip") == pytest.approx(B, abs=1e-9)
    assert mg.read_graph(REPORTED / name, missing="skip").reading.missing > 0


def test_a_graph_in_doubt_can_be_looked_at_but_not_asked_about_or_passed_on(tmp_path):
    graph = mg.read_graph(REPORTED / "undirected_tree.txt")
    assert graph.n_edges == 4
    assert "in doubt" in graph._repr_html_()
    questions = [mg.fixation_probability, mg.fixation_time, mg.simulate, mg.exact, mg.bounds, mg.time_distribution]
    uses = [
        *(lambda question=question: question(graph, 2) for question in [*questions, mg.compare, mg.trajectory]),
        *(lambda use=use: use(graph) for use in (mg.pmin, mg.cooperation, mg.Graph.to_networkx)),
        lambda: mg.exact(graph.unweighted().without_self_loops(), 2),
        lambda: mg.cooperation(graph.symmetrized(), interaction=graph),
        lambda: mg.write_graph(graph, tmp_path / "tree.graphml"),
    ]
    for use in uses:
        with pytest.raises(mg.GraphError, match="directed=False"):
            use()
    assert mg.exact(graph.symmetrized(), 2).fixation_probability == pytest.approx(0.5887850467)


@pytest.mark.parametrize("title", ["weight", "Weight", "WEIGHT"])
def test_an_attribute_of_gexf_overrides_the_static_weight(title):
    text = f"""<gexf><graph defaultedgetype="directed">
    <attributes class="edge"><attribute id="0" title="{title}"/></attributes>
    <nodes><node id="a"/><node id="b"/></nodes><edges><edge source="b" target="a" weight="3"/>
    <edge source="a" target="b" weight="1"><attvalues><attvalue for="0" value="5"/></attvalues></edge>
    </edges></graph></gexf>"""
    assert edges(read(text)) == {("a", "b"): 5, ("b", "a"): 3}


def test_a_comment_may_deny_that_a_graph_is_undirected():
    assert edges(read("# undirected: false\na b\nb c\n")) == plain("ab", "bc")
    assert edges(read("# directed: false\na b\nb c\n")) == both_ways(plain("ab", "bc"))


def test_the_comments_of_konect_are_believed():
    assert "cut short" in refusal(read, "% asym unweighted\n% 4 3 3\n1 2\n2 3\n3 1\n")
    for kind in ("weighted", "multiweighted"):
        assert offered(read, f"% asym {kind}\n1 2 5\n2 1 3\n") == [{"weighted": False}, {"weight": 2}]


def test_the_rarer_parts_of_pajek_and_gml():
    assert edges(read("*Vertices 3\n*Arcs\n1 2 h1 0\n*Arcslist\n2 -3 1\n")) == plain((1, 2), (2, 3), (2, 1))
    assert "two-mode" in refusal(read, "*Vertices 3 1\n*Matrix\n1 1\n")
    text = 'comment "x"\nmade 2020\ngraph [ node [ id 1 ] node [ id 2 ] edge [ source 1 target 2 ] ]'
    assert edges(read(text)) == plain((1, 2), (2, 1))
