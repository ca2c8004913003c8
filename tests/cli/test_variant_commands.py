"""Other rules, fitnesses and clocks on the command line, and the commands for weak selection."""

import csv
import io
import json
from pathlib import Path

import morangraph as mg
import pytest
from morangraph._solving import costs

STAR = mg.graphs.star(5)


def rows(ran):
    assert ran.code == 0, ran.err
    return list(csv.DictReader(io.StringIO(ran.out)))


def test_active_nodes_over_several_r(cli):
    truths = [mg.exact(STAR, mg.Fitness({0: r, 2: r, 3: r})).fixation_probability for r in (1.5, 2)]
    for command, column in (
        ("probability", "value"),
        ("exact", "fixation_probability"),
        ("sweep", "fixation_probability"),
    ):
        found = rows(cli(f"{command} star:5 -r 1.5,2 --active 0,2..3 --csv --plot {command}.png"))
        assert {float(row["r"]): float(row[column]) for row in found} == pytest.approx({1.5: truths[0], 2: truths[1]})
        assert "mutant" in json.loads(found[0]["fitness"]) and Path(f"{command}.png").exists()
    assert "active on 3 nodes" in cli("time star:5 -r 2 --active 0,2,3").out


@pytest.mark.parametrize(
    "text",
    [
        "node,mutant,resident\n0,2,1\n3,0.5,1.5\n",
        "Resident fitness;Mutant fitness;site\n1;2;0\n1,5;0,5;3\n",
        "# habitats\n0 2 1\n3 0.5 1.5\n",
        "sep=|\nHabitats in 2020\n\nnode|mutant|resident\n0|2|1\n3|0.5|1.5\n",
    ],
)
def test_a_fitness_table(cli, text):
    Path("habitats.csv").write_text(text)
    found = cli("time star:5 --fitness-table habitats.csv --rule death --clock continuous --json").json
    truth = mg.exact(STAR, mg.Fitness({0: 2, 3: 0.5}, {3: 1.5}), rule="death", clock="continuous")
    assert (found["value"], found["clock"]) == (pytest.approx(truth.fixation_time), "continuous")
    assert found["r"] == {"mutant": {"0": 2, "3": 0.5}, "resident": {"3": 1.5}}


@pytest.mark.parametrize("command", ["probability", "exact --by-node", "simulate", "sweep", "time --distribution"])
def test_each_command_takes_a_fitness_table(cli, command):
    Path("habitats.csv").write_text("node,mutant,resident\n0,2,1\n3,0.5,1.5\n")
    ran = cli(f"{command} star:5 --fitness-table habitats.csv --plot a.png")
    assert ran.code == 0 and "fitness by node" in ran.out and "nan" not in ran.out, ran.err


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("node,mutant\n0,2\n1,-1\n", "line 3: the value for the mutant must be a finite number above 0, not '-1'"),
        ("node,mutant,resident\n0,2,NA\n", "line 2: the value for the resident is missing"),
        ("0,2\n9,3\n", "line 2: '9' is not a node"),
        ("0,2\n1,3\n0,3\n", "line 3: the node '0' is on line 1 too"),
        ("site,fitness,area\n0,2,40\n", "--mutant-column fitness"),
        ("0\t1,250\n1\t2\n", "line 1: the number '1,250' may have a decimal mark or a thousands separator"),
        ("0\n1,2\n2,3\n", "line 1: the value for the mutant is missing"),
        ("0,2,1,7\n", "which columns hold"),
        ("node,mutant\n", "no rows"),
    ],
)
def test_a_bad_fitness_table(cli, text, message):
    Path("f.csv").write_text(text)
    ran = cli("exact star:5 --fitness-table f.csv")
    assert ran.code == 1 and "f.csv: " in ran.err and message in ran.err


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("exact star:5", "give the mutant's fitness with -r"),
        ("exact star:5 -r 2 --fitness-table f.csv", "leave out -r"),
        ("exact star:5 -r 2 --active 7", "names 7, which is not a node"),
        ("exact star:5 -r 2 --rule Bd:0.3,dB:0.3", "chances in --rule must add up to 1"),
        ("time star:5 -r 2 --rule Bd:0.3,dB:0.7 --clock continuous", "use --clock steps"),
        ("time star:5 -r 2 --by-node", "--distribution"),
        ("cooperation fan:3 --method sampled", "only --rule dB with --payoffs averaged"),
    ],
)
def test_bad_options(cli, line, message):
    ran = cli(line)
    assert ran.code == 2 and message in ran.err


def test_every_r_that_fails_is_named(cli):
    ran = cli("exact random_digraph:40,3,seed=1 -r 1.5,2")
    assert ran.code == 1 and "at r = 1.5: " in ran.err and "at r = 2: " in ran.err


def test_moments_are_shown_where_the_quantiles_are_too_much_work(cli, monkeypatch):
    monkeypatch.setattr(costs, "MOST_FOLLOWING", 0)
    line = "time star:5 -r 2 --distribution --method exact"
    mean = mg.exact(STAR, 2).fixation_time
    (row,) = rows(cli(line + " --csv"))
    assert float(row["mean"]) == pytest.approx(mean)
    assert [cell for name, cell in row.items() if name.startswith("quantiles")] == [""] * 3
    ran = cli(line)
    assert ran.code == 0 and f"{mean:.6g}" in ran.out and "at r = 2: " in ran.err


def test_a_mixture(cli):
    truth = mg.exact(STAR, 1.2, rule={"Bd": 0.3, "dB": 0.7})
    assert cli("exact star:5 -r 1.2 --rule Bd:0.3,dB:0.7 --json").json["fixation_time"] == truth.fixation_time
    for command in ("exact", "probability", "simulate", "compare", "sweep"):
        assert (
            rows(cli(f"{command} star:5 -r 1.2,2 --rule Bd:0.3,dB:0.7 --csv --plot a.png"))[0]["rule"]
            == "Bd:0.3,dB:0.7"
        )
    assert "30% Birth-death and 70% death-Birth" in cli("compare star:5 --rule Bd:0.3,dB:0.7").out


@pytest.mark.parametrize("command", ["time", "exact", "simulate", "sweep --times", "time --distribution"])
def test_each_printed_time_names_its_clock(cli, command):
    assert "Times are in changes" in cli(f"{command} star:5 -r 2 --clock changes").out
    assert rows(cli(f"{command} star:5 -r 2 --clock changes --csv"))[0]["clock"] == "changes"


def test_the_distribution(cli):
    truth = mg.time_distribution(mg.graphs.fan(3), 1.1)
    assert cli("time fan:3 -r 1.1 --distribution --json").json["quantiles"]["0.5"] == truth.quantile(0.5)
    found = rows(cli("time fan:3 -r 1.1 --distribution --by-node --csv --plot distribution.png"))
    assert [float(row["last_node"]) for row in found] == truth.last_node.tolist()
    assert Path("distribution.png").exists()
    assert "sampled, band ±0.0" in cli("time fan:3 -r 1.1 --distribution --method sampled").out


def test_cooperation(cli):
    assert "Cooperation is favoured when b/c is above 4.26087." in cli("cooperation torus:10,10").out
    assert "never favoured" in cli("cooperation torus:10,10 --rule pairwise --payoffs accumulated").out
    truth = mg.cooperation(mg.graphs.cycle(8), interaction=mg.graphs.star(8))
    assert float(rows(cli("cooperation cycle:8 --interaction star:8 --csv"))[0]["benefit"]) == truth.benefit


def test_weak_selection(cli):
    truth = mg.weak_selection(STAR, rule="death")
    found = rows(cli("weak-selection star:5 --rule death --by-node --csv --plot map.png"))
    assert [float(row["slope"]) for row in found] == truth.slope_by_node.tolist()
    assert Path("map.png").exists() and f"{truth.slope:.8g}" in cli("weak-selection star:5 --rule death").out
