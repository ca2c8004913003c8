"""The commands for slow graphs, and the tables of positions and sizes."""

import io
from pathlib import Path

import morangraph as mg
import pandas as pd
import pytest
from matplotlib.figure import Figure

#: Two sources, which no question about fixation would take.
EDGES = "from,to\na,b\nb,a\nb,c\n=d,c\n"
PLACES = "name,Lat,Lon,area\nc,60.5,-179.5,1\nb,60,179,2\na,59.5,178,5\n=d,60,-179,2\n"


@pytest.fixture(autouse=True)
def files(cli):
    Path("g.csv").write_text(EDGES)
    Path("p.csv").write_text(PLACES)


@pytest.fixture
def figures(monkeypatch):
    saved = []
    save = Figure.savefig
    monkeypatch.setattr(
        Figure, "savefig", lambda figure, *given, **more: saved.append(figure) or save(figure, *given, **more)
    )
    return saved


def frame(ran):
    assert ran.code == 0, ran.err
    return pd.read_csv(io.StringIO(ran.out))


def test_the_commands_give_what_the_functions_do(cli):
    graph = mg.read_graph("g.csv")
    truth = mg.spread(graph, 1.5, [1, 2, 3], sizes={"a": 5, "b": 2, "=d": 2}, rule="dB")
    line = "spread g.csv -r 1.5 --generations 1:3:1 --sizes p.csv --size-column area --rule dB"
    assert cli(f"{line} --json").json["value"] == truth.value.tolist()
    assert frame(cli(f"{line} --csv"))["value"].tolist() == pytest.approx(truth.value)
    by_node = frame(cli(f"{line} --csv --by-node"))
    assert by_node["node"].tolist() == ["a", "b", "c", "'=d"] and set(by_node["generations"]) == {3}
    assert by_node["value"].tolist() == pytest.approx(truth.by_node.value)
    assert "highest first, after 3 generations" in cli(f"{line} --by-node").out
    assert len(frame(cli("survival g.csv -r 1,2 --generations 1,2 --active a --csv"))) == 4
    where = frame(cli("occupancy g.csv -r 1.5 --generations 1,2 --start a --csv"))
    assert where["value"].tolist() == pytest.approx(mg.occupancy(graph, 1.5, [1, 2], start="a").value.ravel())
    assert "likeliest nodes" in cli("occupancy g.csv -r 1.5 --generations 1 --by-node").out
    assert frame(cli("refuges g.csv --csv"))["refuge"].tolist() == [1, 1, 2, 3]
    assert cli("refuges g.csv --json").json["refuges"][0]["nodes"] == ["a", "b"]


@pytest.mark.parametrize(
    "line",
    [
        "refuges g.csv",
        "info g.csv",
        "generate g.csv",
        "survival g.csv -r 2 --generations 3",
        "spread g.csv -r 2 --generations 3 --by-node",
        "occupancy g.csv -r 2 --generations 1:5:1",
        *(f"{command} g.csv --largest-component" for command in ("pmin", "weak-selection")),
        *(
            f"{command} g.csv --largest-component -r 2"
            for command in ("probability", "exact", "time --distribution --by-node")
        ),
    ],
)
def test_every_drawing_of_a_graph_can_be_a_map(cli, figures, line):
    ran = cli(f"{line} --positions p.csv --plot m.png")
    assert ran.code == 0, ran.err
    maps = [ax for ax in figures[0].axes if ax.get_xlabel().startswith("longitude")]
    assert len(maps) == (5 if "occupancy" in line else 1)
    for ax in maps:
        left, right = ax.get_xlim()
        assert 177 < left < 178 and right < 182 and ax.get_ylabel().startswith("latitude")
        assert ax.get_aspect() == pytest.approx(2, rel=0.01)


def test_plain_positions_and_curves(cli, figures):
    Path("xy.txt").write_text("a 0 0\nb 500 0\nc 0 300\n=d 9 9\n")
    assert cli("info g.csv --positions xy.txt --plot m.png").code == 0
    assert figures[0].axes[0].get_aspect() == 1 and figures[0].axes[0].get_xlim()[1] > 500
    assert cli("survival g.csv -r 1,2 --generations 1,5,100 --method runs --tolerance 0.1 --plot c.png").code == 0
    (ax,) = figures[1].axes
    assert ax.get_xscale() == "log" and len(ax.collections) == 4 and len(ax.get_legend().texts) == 2


@pytest.mark.parametrize(
    ("more", "table", "words"),
    [
        ("--generations 3,1", "", "--generations must be increasing"),
        ("--generations x", "", "--generations cannot read"),
        ("--generations 1 --rule Bd:0.5,dB:0.5", "", "mixture"),
        ("--generations 1 --sizes p.csv", "", "--size-column area"),
        ("--generations 1 --size-column area", "", "--sizes"),
        ("--generations 1 --sizes t.csv", "node,size\na,1\nb,1\nc,-1\n=d,1\n", "not negative"),
        ("--generations 1 --sizes t.csv", "node,size\na,1\nb,1\n", "no row for 2 nodes"),
        ("--generations 1 --positions p.csv", "", "--plot"),
        ("--generations 1 --positions t.csv --plot m.png", PLACES.replace("Lat,Lon", "Lon,Lat"), "latitude must lie"),
        ("--generations 1 --positions t.csv --plot m.png", PLACES.replace("Lat,Lon", "u,v"), "--x-column"),
        ("--generations 1 -r 3 --positions p.csv --plot m.png", "", "draws curves"),
    ],
)
def test_bad_input_is_refused_before_any_result(cli, more, table, words):
    Path("t.csv").write_text(table)
    ran = cli(f"spread g.csv -r 2 {more}")
    assert ran.code and words in ran.err and not ran.out


def test_no_picture_replaces_a_table(cli):
    Path("p.svg").write_text(PLACES)
    assert "is the file being read" in cli("info g.csv --positions p.svg --plot p.svg").err


def test_a_dense_map_shows_its_values_and_not_its_edges():
    graph = mg.graphs.complete(120)
    places = pd.DataFrame({"latitude": [n / 10 for n in range(120)], "longitude": [n % 7 for n in range(120)]})
    for edges, expected in ((None, {"nodes"}), (True, {"nodes", "two-way"})):
        ax = mg.plot.graph(graph, range(1, 121), positions=places, edges=edges, ax=Figure().add_subplot())
        assert {each.get_gid() for each in ax.collections} == expected and ax.get_ylim()[1] > 11.9 > ax.get_xlim()[1]
    with pytest.raises(ValueError, match="another graph"):
        mg.plot.refuges(graph, mg.refuges(mg.graphs.star(120)))
