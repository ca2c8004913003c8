"""Games and recurrent mutation on the command line."""

import io
import json
from pathlib import Path

import morangraph as mg
import pandas as pd
import pytest

GAME = mg.Game(
    [[3, 0], [5, 1]], intensity=0.1, payoffs="accumulated", fitness="exponential", interaction=mg.graphs.path(5)
)
OPTIONS = "--game 3,0,5,1 --intensity 0.1 --payoffs accumulated --exponential --interaction path:5"


@pytest.mark.parametrize(
    "command",
    [
        *(
            "probability",
            "time",
            "time --distribution",
            "exact",
            "simulate --runs 100",
            "sweep",
            "abundance --mutation 0.1",
        ),
        *(f"{name} --generations 2" for name in ("survival", "spread", "occupancy")),
    ],
)
def test_every_command_takes_a_game(cli, command):
    line = f"{command} fan:2 {OPTIONS}"
    shown = cli(line)
    assert shown.code == 0 and "game 3,0,5,1, intensity 0.1, accumulated payoffs, exponential fitness" in shown.out
    kept = cli(f"{line} --json").json["r"]
    assert (kept[0] if command == "sweep" else kept) == mg.exact(mg.graphs.fan(2), GAME).to_dict()["r"]
    row = pd.read_csv(io.StringIO(cli(f"{line} --csv").out)).iloc[0]
    assert "3,0,5,1" in row["game"] if "node" in row else json.loads(row["fitness"])["matrix"] == [[3, 0], [5, 1]]
    # A single time has no curve against r.
    assert cli(f"{line} --plot p.png").code == int(command == "time")


def test_the_donation_game(cli):
    found = cli("probability fan:2 --donation 6 --cost 2 --intensity 0.1 --swapped --rule dB --json").json
    game = mg.Game.donation(6, 2, intensity=0.1).swapped()
    assert found["value"] == pytest.approx(mg.exact(mg.graphs.fan(2), game, rule="dB").fixation_probability)


def test_a_curve_says_where_it_crosses(cli):
    shown = cli("cooperation cycle:8 --intensity 0.00001 --benefits 1:5:2 --plot c.png")
    assert "The two curves cross at a benefit of 3 (95%: " in shown.out and Path("c.png").exists()
    assert "Abundance crosses one half" in cli("cooperation cycle:8 --intensity 0.1 --mutation 0.01 --plot c.png").out
    assert "No crossing" in cli("cooperation cycle:8 --intensity 0.1 --rule Bd").out
    table = pd.read_csv(io.StringIO(cli("cooperation cycle:8 --intensity 0.1 --benefits 2,4 --csv").out))
    assert table["cooperator"].tolist() == pytest.approx(
        mg.cooperation_curve(mg.graphs.cycle(8), 0.1, [2, 4])["cooperator"]
    )


def test_abundance_takes_lists(cli):
    table = pd.read_csv(
        io.StringIO(cli("abundance fan:2 -r 0.9,1.2 --mutation 0,0.01,0.1 --bias 0.2 --csv --plot c.png").out)
    )
    assert table["value"].tolist() == pytest.approx(
        [mg.abundance(mg.graphs.fan(2), r, rate, bias=0.2).value for r in (0.9, 1.2) for rate in (0, 0.01, 0.1)]
    )
    assert cli("abundance fan:2 -r 2 --mutation 0.001:1:x10 --plot c.png").code == 0
    assert (
        "Each node, highest first, r = 2, mutation 0.1"
        in cli("abundance fan:2 -r 2 --mutation 0.1 --by-node --plot m.png").out
    )
    assert len(cli("abundance fan:2 -r 2 --mutation 0.1 --by-node --csv").out.splitlines()) == 6


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("probability fan:2 --game 1,2,3 --intensity 1", "four payoffs"),
        ("probability fan:2 --game 1,2,3,inf --intensity 1", "finite"),
        ("probability fan:2 --donation 3", "--intensity"),
        ("probability fan:2 --donation 3 --intensity -1", "--intensity must be"),
        ("probability fan:2 --donation 3 --intensity 1", "--intensity below 1, or use --exponential"),
        ("probability fan:2 --donation 3 --intensity 0.1 -r 2", "leave out -r"),
        ("probability fan:2 --intensity 0.1 -r 2", "choose a game"),
        ("probability fan:2 --donation 3 --intensity 0.1 --interaction path:9", "matched by label"),
        ("cooperation fan:2 --plot c.png", "give --intensity"),
        ("abundance fan:2 -r 2 --mutation 0.1,2", "--mutation is a chance"),
        ("abundance fan:2 -r 2 --mutation 0.1 --bias -1", "--bias is a chance"),
    ],
)
def test_bad_options(cli, line, words):
    ran = cli(line)
    assert ran.code and words in ran.err and not ran.out
