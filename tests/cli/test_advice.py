"""Every line that a refusal of the reader offers settles the matter when it is copied."""

import io
import re
import shlex
from pathlib import Path

import morangraph as mg
import numpy as np
import pytest
import scipy.io

INPUTS = Path(__file__).parents[1] / "io" / "inputs"
ASKING = ["simulate -r 2 --runs 50", "exact -r 2", "estimate -r 2 --epsilon 0.3", "bounds -r 2", "pmin"]


def saved(save, *arguments):
    save(stream := io.BytesIO(), *arguments)
    return stream.getvalue()


DOUBTFUL = {
    **{
        name: (INPUTS / name).read_bytes()
        for name in (
            "contacts_tij.txt",
            "contacts_tij_header.txt",
            "actor_recipient.csv",
            "sif_weighted.sif",
            "lone_node.sif",
            "adjlist_gephi.csv",
            "adjlist_ragged.csv",
            "multi_target.csv",
        )
    },
    "LGL": "# 1\n2 3\n# 2\n1 3\n",
    "TGF": "a x\nb y\n#\na b\n",
    "headings with spaces": "day,Who did,To whom,n\nmon,a,b,1\ntue,b,c,2\nwed,c,a,3\n",
    "odd headings": "when?,who (1),whom (2),n\nmon,a,b,1\ntue,b,c,2\nwed,c,a,3\n",
    "no shared label": "1 5 2\n1 6 9\n2 7 9\n2 5 9\n",
    "two numeric columns": "from,to,distance,flow rate\na,b,9,1\nb,a,3,2\n",
    "unused attribute": "graph [ node [ id 0 ] node [ id 1 ] edge [ source 0 target 1 rate 0.5 ] "
    "edge [ source 1 target 1 rate 2 ] ]",
    "changing weight": '<gexf><graph><nodes><node id="a"/><node id="b"/></nodes><edges><edge source="a" target="b">'
    '<attvalues><attvalue for="weight" value="1"/><attvalue for="weight" value="0"/></attvalues></edge></edges>'
    "</graph></gexf>",
    "bad weight": "a b 1\nb a -1\n",
    "matrix or edges": "0 1 0\n0 0 1\n1 0 0\n",
    "edges or matrix": "1 2 1 0\n2 3 2 5\n3 1 1 7\n1 3 1 9\n",
    "other labels": "site,x,y,z\na,0,1,0\nb,0,0,1\nc,1,0,0\n",
    "zero in the corner": "0,1,2,3\n1,0,1,0\n2,0,0,1\n3,1,0,0\n",
    "corner": "eats,a,b\na,0,1\nb,2,0\n",
    "header or edge": "from to\nto be\n",
    "edge above the header": "a,b\nfrom,to\nb,c\n",
    "edge or header": "predator,prey\nfox,hare\nhare,fox\n",
    "column numbers": "0,1,2\n5,6,0.5\n6,7,1\n7,5,2\n5,7,1\n",
    "line of counts": "3 5\n0 1\n1 2\n2 0\n0 2\n",
    "tabs or spaces": "a\tb 1\nb\tc 2\n",
    "case": "fox,hare\nhare,Fox\n",
    "joined cells": "1,2 3\n2,3 1\n3,1 1\n",
    "third word": "a b x\nb a y\n",
    "uneven words": "Rome Oslo\nNew York Rome\n",
    "uneven numbers": "1 2 3\n2 3\n3 1\n",
    "uneven with a sink": "1 2 3\n2 1\n3\n",
    "ring of neighbours": "2 5\n1 3\n2 4\n3 5\n4 1\n",
    "complete lists": "1 2 3 4\n2 1 3 4\n3 1 2 4\n4 1 2 3\n",
    "small array": saved(np.save, np.array([[1, 2, 0.5], [2, 3, 1], [3, 1, 2]])),
    "wide array": saved(np.save, np.array([[1, 2, 0.5, 7], [2, 1, 1, 7]])),
    "two matrices": saved(scipy.io.savemat, {"A": np.ones((2, 2)), "B": np.ones((3, 3))}),
}


def offers(ran):
    """The options on each offered line, as a shell reads them."""
    lines = [line for line in ran.err.splitlines() if line.startswith("    --")]
    return [shlex.split(line, comments=True) for line in lines]


@pytest.mark.parametrize("name", DOUBTFUL)
def test_each_offer_settles_the_doubt(cli, name):
    content = DOUBTFUL[name]
    Path("data").write_bytes(content.encode() if isinstance(content, str) else content)
    refused = cli("generate data out.graphml")
    assert refused.code != 0
    assert offers(refused), refused.err
    for options in offers(refused):
        assert "--format" not in options  # here that names the format of the output
        assert cli("generate data out.graphml", *options).code == 0, options


@pytest.mark.parametrize("command", [*ASKING, "probability -r 2", "time -r 2", "compare", "cooperation", "generate"])
@pytest.mark.parametrize("text", ["a b\nb c\n", "a c\nb c\n"], ids=["one source", "two sources"])
def test_every_command_asks_for_the_direction(cli, command, text):
    ran = cli(f"{command} -", stdin=text)
    assert (ran.out, offers(ran)) == ("", [["--undirected"], ["--directed"]])
    ran = cli(f"{command} - --undirected", stdin=text)
    assert (ran.code, ran.err.splitlines()[0]) == (0, "standard input: 3 nodes, 4 edges")


def test_info_shows_a_graph_that_is_in_doubt(cli):
    ran = cli("info -", stdin="a b\nb c\n")
    assert ran.code == 0
    assert "a -> b, b -> c" in ran.out
    assert "    --directed" in ran.out


def test_an_interaction_graph_must_be_settled_too(cli):
    ran = cli("cooperation", INPUTS / "reported/net.csv", "--interaction", INPUTS / "reported/one_way.txt")
    assert offers(ran) == [["--undirected"], ["--directed"]]


def test_a_sweep_goes_on_past_a_graph_in_doubt(cli):
    ran = cli("sweep -r 2", INPUTS / "reported/one_way.txt", INPUTS / "reported/net.csv")
    assert "0.5401816671" in ran.out
    assert "does not say whether the edges have a direction" in ran.out
    assert offers(ran) == [["--undirected"], ["--directed"]]


def test_the_flags_for_encodings_and_missing_values(cli):
    Path("data").write_bytes("from,to,weight\n東京,大阪,1\n大阪,東京,2\n大阪,京都,NA\n".encode("shift_jis"))
    assert offers(cli("info data --encoding shift_jis")) == [["--missing", "skip"]]
    assert "東京 -> 大阪 (1)" in cli("info data --encoding shift_jis --missing skip").out


@pytest.mark.parametrize(("name", "value"), [("one_way_listed.csv", 0.282120), ("lower_blank.csv", 0.286539)])
def test_undirected_graphs_that_are_listed_one_way(cli, name, value):
    assert "--undirected" in cli("exact -r 1.1", INPUTS / name).err
    found = cli("exact -r 1.1 --undirected --json", INPUTS / name).json
    assert found["fixation_probability"] == pytest.approx(value, abs=5e-7)


@pytest.mark.parametrize("text", ["a c\nb c\nc d\nd c\n", "a b\nb a\nb c\n"])
def test_the_largest_component_is_advised_where_it_works(cli, text):
    assert "--largest-component" in cli("pmin -", stdin=text).err
    assert cli("pmin - --largest-component --json", stdin=text).json["pmin"] == 0.5


def test_what_was_read_is_shown(cli):
    ran = cli("info - --source to --target 1 --weight n", stdin="site,from,to,n\nx,a,b,2\nx,b,a,0.5\n")
    assert ran.err.endswith("from 'to' to 'from', weights in 'n'; 2 listed; not used: column 'site'\n")
    assert re.search(r"first edges +b -> a \(2\), a -> b \(0.5\)\n", ran.out)
    assert "ash -> elm (2)" in cli("info --labels name", INPUTS / "igraph_names.graphml").out
    assert "--labels to choose" in cli("info - --labels name", stdin="a b\n").err
    assert cli("info fan:3 --weight n").code == 2
    assert mg.read_graph(io.StringIO(cli("generate - --source 1 --target 0", stdin="a b\n").out)).edges == (("b", "a"),)
