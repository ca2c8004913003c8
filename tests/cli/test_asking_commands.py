"""The commands that answer a question: probability, time and compare."""

import csv
import io
import math
import re
from decimal import Decimal

import morangraph as mg
import pytest

SPEC = "random_digraph:40,3,seed=1"
GRAPH = mg.graphs.random_digraph(40, 3, seed=1)


def rows(ran):
    assert ran.code == 0, ran.err
    return list(csv.DictReader(io.StringIO(ran.out)))


@pytest.mark.parametrize(
    ("line", "call"),
    [
        ("probability -r 1.5", lambda: mg.fixation_probability(GRAPH, 1.5, seed=1)),
        (
            "probability -r 1.5 --method runs --tolerance 0.1 --rule dB --start 1,2 --threads 1 --max-seconds 99",
            lambda: mg.fixation_probability(
                GRAPH, 1.5, seed=1, method="runs", tolerance=0.1, rule="dB", start=[1, 2], max_seconds=99
            ),
        ),
        ("time -r 1.5 --method sliced", lambda: mg.fixation_time(GRAPH, 1.5, seed=1, method="sliced")),
        ("compare -r 1.5,2 --times", lambda: mg.compare(GRAPH, [1.5, 2], seed=1, times=True)),
    ],
)
def test_json_is_the_result(cli, line, call):
    assert cli(f"{line} {SPEC} --seed 1 --json").json == call().to_dict()


def test_nodes_are_listed_best_first_in_the_table_and_in_order_elsewhere(cli):
    nodes = mg.fixation_probability(GRAPH, 1.5, seed=1).by_node
    line = f"probability {SPEC} -r 1.5 --seed 1 --by-node"
    listed = [int(text.split()[0]) for text in cli(line).out.splitlines()[-40:]]
    assert nodes.value[listed].tolist() == sorted(nodes.value, reverse=True)
    assert [(int(row["node"]), float(row["high"])) for row in rows(cli(f"{line} --csv"))] == list(enumerate(nodes.high))
    assert cli(f"{line} --json").json["nodes"] == list(range(40))


def test_single_nodes_below_one_need_exact(cli):
    assert len(rows(cli("probability fan:4 -r 0.5 --by-node --csv"))) == 9
    ran = cli(f"probability {SPEC} -r 0.5 --by-node")
    assert (ran.code, "--start" in ran.err) == (1, True)


def test_a_probability_beyond_a_float_is_printed_in_full(cli):
    shown = Decimal(cli("probability complete:2000 -r 0.5").out.splitlines()[-1].split()[1])
    assert float(shown.ln()) == pytest.approx(-2000 * math.log(2), abs=1e-8)


def test_a_time_limit_is_spoken_of_in_flags(cli):
    ran = cli(f"time {SPEC} -r 1.5 --tolerance 1e-6 --max-seconds 0.2")
    assert (ran.code, "not converged" in ran.out) == (0, True)
    assert re.search(r"--max-seconds 0.2 ended the work.*raise --max-seconds", ran.err)


def test_compare_in_each_form(cli):
    table = cli("compare star:20 --times").out
    assert "Verdict: it amplifies selection. Other values of r may give another verdict." in table
    found = mg.compare(mg.graphs.star(20), times=True)
    each = rows(cli("compare star:20 --times --csv"))
    assert [(float(row["r"]), row["verdict"]) for row in each] == list(zip(found.r, found.verdicts, strict=True))
    assert (
        float(each[-1]["time"]) / float(each[-1]["well_mixed_time"]) == found.time[-1].value / found.well_mixed_time[-1]
    )
    assert "cross at r = 1.000823" in cli("compare - --rule dB", stdin="J?ouPjI[@i?\n").out


@pytest.mark.parametrize(
    ("line", "code", "message"),
    [
        ("probability fan:3 -r 2 --tolerance 5", 2, "--tolerance must lie strictly between 0 and 1"),
        ("time fan:3 -r 2 --max-seconds 0", 2, "--max-seconds must be greater than 0"),
        ("probability fan:3 -r 1 --method ancestral", 2, "use --method auto"),
        ("probability fan:3 -r 2 --method runs --by-node", 2, "no values for single nodes"),
        ("probability grid:9,9 -r 2 --method exact", 1, "with --method auto"),
        ("compare fan:3 -r inf --rule dB", 2, "not defined under death-Birth"),
    ],
)
def test_refusals(cli, line, code, message):
    ran = cli(line)
    assert (ran.code, ran.out, message in ran.err) == (code, "", True)


def test_verbose_tells_the_rounds_and_changes_no_output(cli):
    line = "time torus:12,12 -r 1.1 --seed 1"
    told = cli(line + " --verbose")
    quiet = cli(line)
    assert told.out == quiet.out
    assert "a round of" in told.err and "a round of" not in quiet.err
