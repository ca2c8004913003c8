"""Each command gives the library's answer, in every form."""

import csv
import io
import math
from decimal import Decimal
from pathlib import Path

import morangraph as mg
import pytest
from morangraph._support.digits import supported

FAN = mg.graphs.fan(3)
ASKING = ["simulate -r 2 --runs 50", "exact -r 2", "estimate -r 2 --epsilon 0.3", "bounds -r 2", "pmin"]
ASKING += ["probability -r 2", "time -r 2", "compare"]


def rows(ran):
    assert ran.code == 0, ran.err
    return list(csv.DictReader(io.StringIO(ran.out)))


@pytest.mark.parametrize(
    ("line", "call"),
    [
        ("simulate --runs 1e3 --seed 1", lambda: mg.simulate(FAN, 1.5, runs=1000, seed=1)),
        (
            "simulate --seed 2 --no-times --method minority --threads 1 --max-steps 1e9 --start 1,2",
            lambda: mg.simulate(FAN, 1.5, seed=2, times=False, method="minority", max_steps=10**9, start=[1, 2]),
        ),
        ("simulate --seed 3 --rule dB", lambda: mg.simulate(FAN, 1.5, seed=3, rule="dB")),
        ("exact --rule dB --method iterative", lambda: mg.exact(FAN, 1.5, rule="dB", method="iterative")),
        ("exact --start temperature", lambda: mg.exact(FAN, 1.5, start="temperature")),
        ("exact --start 0..2 --start 5", lambda: mg.exact(FAN, 1.5, start=[0, 1, 2, 5])),
        ("bounds --start 1", lambda: mg.bounds(FAN, 1.5, start=1)),
        (
            "estimate --seed 4 --epsilon 0.1 --delta 0.2 --max-runs 1e6",
            lambda: mg.estimate(FAN, 1.5, seed=4, epsilon=0.1, delta=0.2, max_runs=10**6),
        ),
    ],
)
def test_json_is_the_result(cli, line, call):
    ran = cli(f"{line} fan:3 -r 1.5 --json")
    assert ran.json == call().to_dict()
    assert ran.err == "fan(3): 7 nodes, 9 edges\n"


@pytest.mark.parametrize(
    ("text", "values"),
    [
        ("1:1.3:0.1", [1, 1.1, 1.2, 1.3]),
        ("0.5:5:x2,inf", [0.5, 1, 2, 4, "inf"]),
        ("3 -r 2", [3, 2]),
        ("2:2:1", [2]),
        ("2,", [2]),
    ],
)
def test_a_list_or_range_gives_an_array(cli, text, values):
    assert [result["r"] for result in cli(f"exact fan:1 --json -r {text}").json] == values


def test_drawn_seeds_repeat_the_job(cli):
    first = cli("simulate random_digraph:9,2 --transpose -r 1,2 --runs 99 --json").json
    graph_seed = first[0]["graph"]["name"].rstrip(")").partition("seed=")[2]
    again = f"simulate random_digraph:9,2,seed={graph_seed} --transpose -r 1,2 --runs 99 --json --seed"
    assert cli(again, first[1]["seed"]).json == first


def test_tables_and_csv_hold_the_values(cli):
    solved = mg.exact(FAN, 2)
    simulated = mg.simulate(FAN, 2, seed=1)
    assert f"{solved.fixation_time:.10g}" in cli("exact fan:3 -r 2").out
    assert f"{solved.by_node.extinction_time[1]:.10g}" in cli("exact fan:3 -r 2,3 --by-node").out
    each = rows(cli("exact fan:3 -r 2 --by-node --csv"))
    assert [float(row["fixation_time"]) for row in each] == solved.by_node.fixation_time.tolist()
    time = simulated.fixation_time
    assert "{1} to {2}".format(*supported(time.value, time.low, time.high)) in cli("simulate fan:3 -r 2 --seed 1").out
    finite, infinite = rows(cli("simulate fan:3 -r 2,inf --seed 1 --csv"))
    assert float(finite["fixation_time_high"]) == time.high
    assert (infinite["r"], infinite["extinction_time"], infinite["extinct"]) == ("inf", "", "0")


@pytest.mark.parametrize("line", [*ASKING, "info"])
@pytest.mark.parametrize("form", ["", "--json", "--csv"])
def test_every_command_reads_standard_input_with_every_option(cli, line, form):
    options = "--format edgelist --undirected --unweighted --transpose --no-self-loops --largest-component"
    ran = cli(f"{line} - {options} {form}", stdin="a b 2\nb c 3\nc c 1\nx y 1\n")
    assert (ran.code, bool(ran.out)) == (0, True)
    assert ran.err.splitlines() == [
        "standard input: 5 nodes, 7 edges, 1 self-loop",
        "read as edgelist, both ways between column 0 and column 1; 4 listed; not used: weights in column 2",
        "largest component, without self-loops: 3 nodes, 4 edges",
    ]


def test_pmin(cli):
    found = cli("pmin fan:3 --by-node --json --rule dB").json
    assert found["by_node"]["neutral_probability"] == mg.neutral_probabilities(FAN, rule="dB").tolist()
    assert cli("pmin fan:3").out == f"pmin = {1 / 13:.10g}, at node 0 and 3 more\n"
    assert float(rows(cli("pmin fan:3 --log --csv"))[0]["log_pmin"]) == pytest.approx(-math.log(13))


def test_values_beyond_a_float_are_printed_from_their_logarithms(cli):
    ran = cli("pmin four_column:1000")
    assert "pass --log for" in ran.err
    shown = Decimal(ran.out.split()[2].rstrip(","))
    assert float(shown.ln()) == pytest.approx(mg.pmin(mg.graphs.four_column(1000), log=True), abs=1e-9)
    bound = Decimal(cli("bounds four_column:500 -r 1").out.split("at most ")[1].split()[0])
    assert 0 <= float(bound.ln()) - mg.bounds(mg.graphs.four_column(500), 1).log_absorption_time < 1e-5


def test_tail(cli):
    assert cli("bounds fan:3 -r 2 --tail 0.01 --json").json["tail_steps"] == mg.bounds(FAN, 2).tail_steps(0.01)


@pytest.mark.parametrize(
    ("graph", "suits"), [("star:500", "exact"), ("torus:5,5", "probability"), ("torus:9,9", "probability")]
)
def test_info_suggests_a_command(cli, graph, suits):
    assert cli(f"info {graph} --json").json["suits"] == suits


def test_info_describes_graphs_that_nothing_else_takes(cli):
    assert f"fails at node {mg.classify(FAN).unbalanced_node}" in cli("info fan:3").out
    facts = cli("info - --json", stdin="a c\nb c\nc d\nd c\n").json
    assert (facts["n_sources"], facts["largest_component"], facts["suits"]) == (2, 2, None)
    assert "--largest-component" in facts["advice"]
    assert "--undirected" in cli("info -", stdin="a c\nb c\n").out
    assert cli("info - --json", stdin="a b\nb a\nb c\n").json["root_size"] == 2


def test_generate(cli):
    assert cli("generate carousel:1,3,1 made.graphml").code == 0
    assert mg.read_graph("made.graphml") == mg.graphs.carousel([1, 3, 1])
    assert cli("generate made.graphml --transpose -o turned --format gml").code == 0
    assert mg.read_graph("turned", format="gml") == mg.graphs.carousel([1, 3, 1]).reversed()
    assert mg.read_graph(io.StringIO(cli("generate directed_cycle:5 --undirected").out)) == mg.graphs.cycle(5)
    assert cli("generate made.graphml made.graphml --transpose").code == 2


def test_start_matches_text_before_numbers_and_lists(cli):
    edges = '007 7\n7 "a,b"\n"a,b" 007\n'
    for text, start in (("007", ["007"]), ("7", ["7"]), ("a,b", ["a,b"]), ("7, 007", ["007", "7"])):
        assert cli("exact - --as-written --format spaces -r 2 --json --start", text, stdin=edges).json["start"] == start


@pytest.mark.parametrize(
    "line",
    [
        "simulate -r 2 --seed 1 --runs 99",
        "simulate -r 1e-9 --seed 1 --runs 99",
        "exact -r 2",
        "exact -r 1,2",
        "estimate -r 2 --seed 1 --epsilon 0.3",
        "pmin --log",
        "info",
        "probability -r 2 --seed 1",
        "probability -r 0.5,1,2 --seed 1",
        "probability -r 2 --method runs --seed 1",
        "time -r 1.5,2 --seed 1",
        "compare --times --seed 1",
    ],
)
def test_a_picture_does_not_change_the_output(cli, line):
    assert cli(f"{line} fan:2 --json --plot picture.svg").json == cli(f"{line} fan:2 --json").json
    assert "<svg" in Path("picture.svg").read_text(encoding="utf-8")


@pytest.mark.parametrize("command", ["probability", "compare"])
def test_a_picture_names_a_file_without_its_folder(cli, command):
    Path("private").mkdir()
    Path("private/web.csv").write_text("a,b\nb,c\nc,a\n", encoding="utf-8")
    cli(f"{command} private/web.csv -r 1.5,2 --plot picture.svg")
    picture = Path("picture.svg").read_text(encoding="utf-8")
    assert "web.csv" in picture and "private" not in picture


@pytest.mark.parametrize(
    ("name", "node", "value"),
    [
        ("eco-everglades.edges", 66, 1.8027633460e-08),
        ("herm_full_edgelist.csv", "dBWML23", 2.8924755383e-12),
        ("reefFlow.csv", 185, 1.7017366012e-07),
    ],
)
def test_published_networks(cli, networks, name, node, value):
    found = cli("pmin --largest-component --json", networks / name).json
    assert (found["node"], found["pmin"]) == (node, pytest.approx(value, rel=1e-9, abs=0))
