import morangraph as mg
import numpy as np
import pytest
from io_support import both_ways, edges, offered, plain, read, refusal, settled

AB = {("a", "b"): 0.5, ("b", "c"): 2}
NUMBERED = {(1, 2): 0.5, (2, 3): 2}
CITIES = {("New York", "Los Angeles"): 0.5, ("Los Angeles", "Rome"): 2}
MATRIX = {("a", "b"): 0.5, ("b", "c"): 2, ("c", "a"): 3}
BARE = {(0, 1): 0.5, (1, 2): 2, (2, 0): 3}

EDGE_LISTS = {
    "spaces": ("a b 0.5\n  b   c 2", AB),
    "tabs": ("a\tb\t0.5\nb\tc\t2\n", AB),
    "aligned tabs": ("a\t\tb\t0.5\nb\tc\t2\n", AB),
    "tabs and spaces": ("a b\t0.5\nb\tc\t2\n", AB),
    "numbers with a tab before the weight": ("1 2\t0.5\n2 3\t2\n", NUMBERED),
    "padding": ("Source,Target,Weight,Type\na , b    ,0.5,chemical\nb ,\xa0c ,2,electrical\n", AB),
    "header in another order": ("WEIGHT;Target;id;source\n0,5;b;7;a\n2;c;8;b\n", AB),
    "unknown header over numbers": ("i j\n1 2\n2 3\n3 1\n", plain((1, 2), (2, 3), (3, 1))),
    "numbered ends": ("id,node1,node2,flow\n7,a,b,0.5\n8,b,c,2\n", AB),
    "commented header over counting sources": (
        "# source target weight\n0 1 2\n1 2 3\n2 1 1\n",
        {(0, 1): 2, (1, 2): 3, (2, 1): 1},
    ),
    "commented header": ("#target,source,weight\nb,a,0.5\nc,b,2\n", AB),
    "title": ("Flows, 2020\n\nfrom,to,weight\na,b,0.5\n,,\nb,c,2\n", AB),
    "title over spaces": ("Some flows\nfrom to weight\na b 0.5\nb c 2\n", AB),
    "title without a header": ("Flows among the sites\n1 2 0.5\n2 3 2\n", NUMBERED),
    "sheet with margins": (",,,,\n,from,to,weight,\n,a,b,0.5,\n,b,c,2,\n", AB),
    "Excel hint": ("sep=;\na;b;0,5\nb;c;2\n", AB),
    "decimal commas and spaces": ("a b 0,5\nb c 2,0\n", AB),
    "quoted decimal commas": ('a,b,"0,5"\nb,c,2\n', AB),
    "thousands": ('a,b,"1,234.5"\nb,c,"2,000"\n', {("a", "b"): 1234.5, ("b", "c"): 2000}),
    "European thousands": ("a;b;1.234,5\nb;c;2.000\n", {("a", "b"): 1234.5, ("b", "c"): 2000}),
    "three decimals": ("a;b;1,250\nb;c;2\n", {("a", "b"): 1.25, ("b", "c"): 2}),
    "pandas index": (",source,target,weight\n0,a,b,0.5\n1,b,c,2\n", AB),
    "R row names": ('"from" "to" "weight"\n"1" "a" "b" 0.5\n"2" "b" "c" 2\n', AB),
    "networkx attributes": ("a b {'x': 1, 'weight': 0.5}\nb c {'weight': np.int64(2)}\n", AB),
    "networkx without attributes": ("a b {}\nb c {}\n", plain("ab", "bc")),
    "spaces in labels": ("New York\tLos Angeles\t0.5\nLos Angeles\tRome\t2\n", CITIES),
    "quoted spaces": ('"New York" "Los Angeles" 0.5\n"Los Angeles" Rome 2\n', CITIES),
    "quoted syntax": (
        '"#a,b","say ""x"""\n"say ""x""",a 5" nail\n',
        plain(("#a,b", 'say "x"'), ('say "x"', 'a 5" nail')),
    ),
    "commas in labels": ("Doe, J;Roe, K\nRoe, K;Poe, L\n", plain(("Doe, J", "Roe, K"), ("Roe, K", "Poe, L"))),
    "note on two lines": ('from,to,weight,note\na,b,0.5,"x\n# y,z"\nb,c,2,\n', AB),
    "other scripts": ("北京,Київ\nКиїв,القاهرة\n", plain(("北京", "Київ"), ("Київ", "القاهرة"))),
    "comments": ("% one\na b 0.5 # it's \"x, y\n  # two\nb c 2 %three\n", AB),
    "comments after commas": ("a,b # one\nb,c,# two\n", plain("ab", "bc")),
    "comment after a weight": ("from,to,weight\na,b,0.5 #one\nb,c,2\n", AB),
    "marks in labels": ("C#,top 5%\ntop 5%,Room #5\n", plain(("C#", "top 5%"), ("top 5%", "Room #5"))),
    "colour column": ("source,target,color,weight\na,b,#ff0000,0.5\nb,c,#00ff00,2\n", AB),
    "any integers": (f"-1 {10**30}\n5 -1\n", plain((-1, 10**30), (5, -1))),
    "named time": ("source,target,timestamp\na,b,100\nb,c,0\n", plain("ab", "bc")),
    "lone title": ("Flows\na,b\nb,a\n", plain("ab", "ba")),
    "i and j": ("i,j\na,b\nb,a\n", plain("ab", "ba")),
    "two counts": ("3 4\n0 1\n1 2\n2 0\n0 2\n", plain((0, 1), (1, 2), (2, 0), (0, 2))),
    "three counts": ("3 3 3\n1 2 0.5\n2 3 2\n3 1 1\n", NUMBERED | {(3, 1): 1}),
    "exponent of R": ("from,to\n1,1e+05\n100000,1\n", plain((1, 10**5), (10**5, 1))),
    "floats beside integers": ("1,2.0\n2,3.0\n3,1.0\n", plain((1, 2), (2, 3), (3, 1))),
    "label like a comment": ("a #b\n#b a\n", plain(("a", "#b"), ("#b", "a"))),
    "two Unicode forms": ("caf\u00e9,x\nx,cafe\u0301\n", both_ways(plain(("caf\u00e9", "x")))),
    "self-loop": ("a a\na b\n", plain("aa", "ab")),
    "zero": ("a b 0.5\nb c 2\nc a 0\n", AB),
    "cycle": ("0 1\n1 2\n2 0\n", plain((0, 1), (1, 2), (2, 0))),
    "ids of the ends": ("source_name,source_id,target_name,target_id\na,1,b,0\nb,0,c,2\n", plain("ab", "bc")),
    "coordinates": ("source,target,lat,lon\na,b,1,2\nb,c,0,4\n", plain("ab", "bc")),
    "ends named by a word": ("to_pop,from_pop,w\nb,a,0.5\nc,b,2\n", AB),
    "kind of link between the ends": ("source\ttype\ttarget\na\tpp\tb\nb\tpp\tc\n", plain("ab", "bc")),
    "u and v": ("u,v\na,b\nb,c\n", plain("ab", "bc")),
    "u and v as nodes": ("u,v\nv,w\n", plain("uv", "vw")),
    "u and v over a square": ("u v\n0 1\n1 0\n", plain((0, 1), (1, 0))),
    "pandas column numbers": ("0,1,2\na,b,0.5\nb,c,2\n", AB),
    "pandas row and column numbers": (",0,1\n0,5,6\n1,6,7\n2,7,5\n", plain((5, 6), (6, 7), (7, 5))),
    "pandas numbers around text": (",0,1,2\n0,a,b,0.5\n1,b,c,2\n2,c,a,3\n", MATRIX),
    "pandas index saved twice": (",Unnamed: 0,u,v\n0,0,5,6\n1,1,6,7\n", plain((5, 6), (6, 7))),
    "R row names without quotes": ("from to weight\n1 a b 0.5\n2 b c 2\n", AB),
    "R row names out of order": ('"from" "to"\n"3" "a" "b"\n"1" "b" "c"\n', plain("ab", "bc")),
    "savetxt": (f"{1:.18e} {2:.18e} {0.5:.18e}\n{2:.18e} {3:.18e} {2:.18e}\n", NUMBERED),
    "three weighted edges": ("0 1 0.5\n1 2 2\n2 0 3\n", BARE),
    "two edges": ("1 2\n2 1\n", plain((1, 2), (2, 1))),
    "square with attributes": ("0 0 {'weight': 2}\n0 1 {}\n1 0 {}\n", {(0, 0): 2, (0, 1): 1, (1, 0): 1}),
    "SNAP": ("# Directed graph\r\n# FromNodeId\tToNodeId\r\n1\t2\r\n2 1\r\n", plain((1, 2), (2, 1))),
    "SNAP undirected": (
        "# Undirected graph: x.txt\n# Nodes: 3 Edges: 2\n1\t2\n2\t3\n",
        both_ways(plain((1, 2), (2, 3))),
    ),
    "KONECT": ("% sym positive\n% 2 3 3\n1 2 .5 1200000000\n2 3 2\n", both_ways(NUMBERED)),
    "KONECT unweighted": ("% asym unweighted\n1 2 1 99\n2 3 1 98\n", plain((1, 2), (2, 3))),
    "Gephi": ("Source,Target,Type,Id,Label,Weight\na,b,Undirected,0,,0.5\nb,c,Undirected,1,,2\n", both_ways(AB)),
    "Gephi mixed": ("Source,Target,Type,Weight\na,b,Undirected,0.5\nb,c,Directed,2\n", AB | {("b", "a"): 0.5}),
}
MATRICES = {
    "bare": ("0 0.5 0\n0 0 2\n3 0 0\n", BARE),
    "bare bits": ("0,1,0,0\n0,0,1,0\n0,0,0,1\n1,0,0,0\n", plain((0, 1), (1, 2), (2, 3), (3, 0))),
    "empty corner": (",a,b,c\na,0,0.5,0\nb,0,0,2\nc,3,0,0\n", MATRIX),
    "named corner": ("from/to;a;b;c\na;0;0,5;0\nb;0;0;2\nc;3;0;0\n", MATRIX),
    "no corner": ('"a" "b" "c"\n"a" 0 0.5 0\n"b" 0 0 2\n"c" 3 0 0\n', MATRIX),
    "columns in another order": (",c,a,b\na,0,0,0.5\nb,2,0,0\nc,0,3,0\n", MATRIX),
    "numbered": (",2,0,1\n0,0,0,0.5\n1,2,0,0\n2,0,3,0\n", BARE),
    "blanks": ("\ta\tb\tc\na\t\t0.5\t\nb\t\t\t2\nc\t3\t\t\n", MATRIX),
    "labels on top": ("a,b,c\n0,0.5,0\n0,0,2\n3,0,0\n", MATRIX),
    "labels at the side": ("a,0,0.5,0\nb,0,0,2\nc,3,0,0\n", MATRIX),
    "title": ("Flows\n,a,b,c\na,0,0.5,0\nb,0,0,2\nc,3,0,0\n", MATRIX),
    "title of three words": ("Flows in spring\na b c\na 0 0.5 0\nb 0 0 2\nc 3 0 0\n", MATRIX),
    "R without names": ('"","V1","V2"\n"1",0,0.5\n"2",2,0\n', {(1, 2): 0.5, (2, 1): 2}),
    "labels like headings": (",from,to\nfrom,0,1\nto,2,0\n", {("from", "to"): 1, ("to", "from"): 2}),
    "floats": ("0.0 1.0 0.0\n0.0 0.0 1.0\n1.0 0.0 0.0\n", plain((0, 1), (1, 2), (2, 0))),
    "pandas without an index": ("0,1,2\n0.0,0.5,0.0\n0.0,0.0,2.0\n3.0,0.0,0.0\n", BARE),
    "margins": (",a,b,Total\na,0,1,1\nb,2,0,2\nTotal,2,1,3\n", {("a", "b"): 1, ("b", "a"): 2}),
    "nothing on the diagonal": (",a,b,c\na,n/a,0.5,0\nb,0,-,2\nc,3,0,NA\n", MATRIX),
    "columns are sources": ("to\\from,a,b,c\na,0,0,3\nb,0.5,0,0\nc,0,2,0\n", MATRIX),
    "two Unicode forms": (",caf\u00e9,b\ncafe\u0301,0,1\nb,1,0\n", both_ways(plain(("cafe\u0301", "b")))),
    "two nodes": ("0 1\n1 0\n", plain((0, 1), (1, 0))),
}


@pytest.mark.parametrize(("text", "expected"), EDGE_LISTS.values(), ids=EDGE_LISTS)
def test_edge_lists(text, expected):
    assert edges(read(text)) == expected


@pytest.mark.parametrize(("text", "expected"), MATRICES.values(), ids=MATRICES)
def test_matrices(text, expected):
    assert edges(read(text)) == expected


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("# c\n\na b 1\nb c -2\n", "line 4: the weight '-2' is negative"),
        ("a b 1\r\nb c nan\r\n", "line 2: the weight is missing"),
        ("a b inf\nb c 1\n", "line 1: .* not finite"),
        ("a b 1\nb c 1e-999\n", "line 2: .* range"),
        ("a b 1\nb c 1e999\n", "line 2: .* range"),
        ("a b 1\nb c 1_0\n", "line 2: .* not a number"),
        ("a,b,NA\nb,c,1\n", "line 1: the weight is missing"),
        ("a,b,5%\nb,c,7%\n", "line 1: the weight '5%'"),
        ("a,b,1\nb,c,\n", "line 2: the weight is missing"),
        ("a,b\n,a\n", "line 2: the source is missing"),
        ("a b\nb\n", "line 2: the target is missing"),
        ('a,b\n"b,c\nc,d\n', "line 2: the quotes"),
        ('a,b\n"b,c\nc",d\n', "line 2: the quotes"),
        ('a,b,"1,234"\nb,c,2\n', "thousands separator"),
        ("a;b;0,5\nb;c;0.5\n", "line 2: .* a different decimal mark"),
        ("from,to,weight\na,b,0,5\n", "line 2 has 4 cells"),
        ("a,b,1\nb,c,0,5\n", "line 2 has 4 cells"),
        ("Rome Oslo\nNew York Rome\n", "line 2 has 3 cells"),
        ("1 2 3 4\n2 3 1\n", "line 2 has 3 cells"),
        ("a,b;c\nb,c;d\n", "commas and semicolons"),
        ("from,to\na,b\nfrom,to\nb,c\n", "repeated header"),
        ("% bip unweighted\n1 1\n1 2\n", "bipartite"),
        ("source,target,type\na,b,Directed\nb,c,Both\n", "line 3: the type 'Both'"),
        (",a,b,c\na,0,1,0\nb,0,0,1\n", "2 rows and 3 columns"),
        ("0 1 0 1 1\n1 0 0 1 0\n0 0 1 0 1\n", "3 rows and 5 columns"),
        (",a,b\na,0,1\nc,1,0\n", "column 'b' but no such row"),
        (",a,b,c\na,0,1,0\nb,0,0\nc,1,0,0\n", "line 3 has 2 entries"),
        (",a,a,b\na,0,1,0\na,0,0,1\nb,1,0,0\n", "'a' twice"),
        (",a,b\na,0,1\nb,-1,0\n", "line 3: .* negative"),
        ("# morangraph 3 nodes: []\na b\n", "version 3"),
        ('# morangraph 1 nodes: ["a", "c"]\na b\n', "'b', which is not among"),
        ("source,weight\na,1\nb,2\n", "needs a source and a target"),
        ("a,b,c,site\n0,1,2,a\n1,0,2,b\n3,1,0,c\n", "which columns hold the source and the target"),
        ("site,A,B,C\na,0,4,2\nb,3,0,2\nc,3,5,0\n", "column 'A' but no such row, and a row 'a'"),
        ("site,x,y,z\na,0,1,0\nb,0,0,1\nc,1,0,0\n", "column 'x' but no such row"),
        ("0 1\n1 2 2.5\n2 0\n", "line 2 has 3 cells"),
        ("from to\n1 2 0.5\n2 3 1\n", "line 2 has 3 cells"),
        ("0.0 1.0 0.5\n1.0 2.0 1.0\n2.0 0.0 2.0\n", "could be a 3 by 3"),
        ("#x.py\n# GMT Fri May  1 12:00:00 2020\n# \n0 1\n1 {}\n1 0\n", "multiline adjacency list"),
        ("source,target\n", "no edges"),
        ("# nothing\n", "no edges"),
    ],
)
def test_faults_are_named(text, message):
    with pytest.raises(mg.GraphError, match=message):
        read(text)


@pytest.mark.parametrize(
    ("text", "readings"),
    [
        ("0 1 0\n0 0 1\n1 0 0\n", {"matrix": plain((0, 1), (1, 2), (2, 0)), "edgelist": plain((0, 0))}),
        ("0 2\n1 0\n", {"matrix": {(0, 1): 2, (1, 0): 1}, "edgelist": plain((0, 2), (1, 0))}),
        ("9 2\n1 8\n", {"matrix": {(0, 0): 9, (0, 1): 2, (1, 0): 1, (1, 1): 8}, "edgelist": plain((9, 2), (1, 8))}),
        ("x,y\n0,1\n2,0\n", {"matrix": {("x", "y"): 1, ("y", "x"): 2}, "edgelist": plain((0, 1), (2, 0))}),
        (
            "from to\nto be\n",
            {"edgelist-header": plain(("to", "be")), "edgelist-noheader": plain(("from", "to"), ("to", "be"))},
        ),
        ("a\tb 1\na\tc 2\n", {"spaces": {("a", "b"): 1, ("a", "c"): 2}, "tsv": plain(("a", "b 1"), ("a", "c 2"))}),
    ],
)
def test_two_readings_are_refused_with_both_ways_out(text, readings):
    with pytest.raises(mg.GraphError) as caught:
        read(text)
    for format, expected in readings.items():
        assert f'format="{format}"' in str(caught.value)
        assert edges(read(text, format=format)) == expected


def test_a_zero_in_the_corner_may_head_labels():
    text = "0,1,2,3\n1,0,1,0\n2,0,0,1\n3,1,0,0\n"
    with pytest.raises(mg.GraphError, match="matrix-header"):
        read(text)
    assert read(text, format="matrix-header").nodes == (1, 2, 3)
    assert read(text, format="matrix-noheader").nodes == (0, 1, 2, 3)


RING = plain("ab", "bc", "ca")
THREE = plain((1, 2), (2, 3), (3, 1))
#: The cause that the refusal names, and the graph that one of its offers gives.
AMBIGUOUS = {
    "eater,eaten,biomass\na,b,0.5\nb,c,2\n": ("the source and the target", AB),
    "id,eater,eaten\n1,a,b\n2,b,c\n": ("the source and the target", plain("ab", "bc")),
    "id,friend,weight,p,q\na,b,0.5,x,y\nb,c,2,x,z\n": ("the source and the target", AB),
    ",eater,eaten,biomass\n0,a,b,0.5\n1,b,c,2\n": ("the source and the target", AB),
    "1 2 0.5 17\n2 3 2 18\n": ("the source and the target", NUMBERED),
    "a,b,2020-01-31\nb,c,2020-02-01\n": ("the source and the target", plain("ab", "bc")),
    "a\tbinds\tb\nb\tblocks\tc\n": ("the source and the target", plain("ab", "bc")),
    "1,a,b\n2,b,c\n": ("the source and the target", plain("ab", "bc")),
    "1 -> 2\n2 -> 3\n3 -> 1\n": ("third shares many", THREE),
    "90.0 1.0 2.0\n90.0 2.0 3.0\n95.0 3.0 1.0\n99.0 3.0 1.0\n": ("third shares many", THREE),
    "predator,prey\nb,a\nc,b\na,c\n": ("header or an edge", RING),
    "0,1,2\n5,6,0.5\n6,5,1\n6,6,2\n5,5,3\n": ("header or an edge", {(5, 6): 0.5, (6, 5): 1, (6, 6): 2, (5, 5): 3}),
    "Freq,from,to\n0.5,a,b\n2,b,c\n": ("column 'Freq' holds the weights", AB),
    "source,target,salinity,migration\na,b,9,0.5\nb,c,8,2\n": ("'salinity', 'migration'", AB),
    "a b {'capacity': 0.5}\nb c {'capacity': 2}\n": ("attribute 'capacity'", AB),
    "from,to\n1,2\n2,3\n3,1\n2,NA\n": ("'NA' may mark a missing value", THREE),
    "a,b\nb,A\nA,a\n": ("'a' and 'A' are almost the same", plain("ab", "bA", "Aa")),
    "007 7\n7 8\n8 007\n": ("'007' and '7'", plain(("007", "7"), ("7", "8"), ("8", "007"))),
    "a b 1\nb a 2\na b 1\n": ("line 1 and line 3 are identical", {("a", "b"): 2, ("b", "a"): 2}),
    "1 2 1 0\n2 3 2 5\n3 1 1 7\n1 3 1 9\n": ("4 by 4", {(1, 2): 1, (2, 3): 2, (3, 1): 1, (1, 3): 1}),
    "rows eat,a,b,c\na,0,0,3\nb,0.5,0,0\nc,0,2,0\n": ("corner 'rows eat'", MATRIX),
    "a b\nb c\n": ("whether the edges have a direction", both_ways(plain("ab", "bc"))),
}


@pytest.mark.parametrize("text", AMBIGUOUS)
def test_an_ambiguous_table_is_refused_with_the_way_out(text):
    cause, meant = AMBIGUOUS[text]
    message = refusal(read, text)
    assert cause in message
    assert text.split("\n")[1].replace("\t", "  ") in message
    assert meant in [edges(settled(read, text, **options)) for options in offered(read, text)]


@pytest.mark.parametrize(("text", "weight"), [("a b\na b\na b\n", 1), ("a b 1\na b 2\na b 4\n", 7)])
def test_repeated_edges(text, weight):
    graph = read(text)
    assert edges(graph) == {("a", "b"): weight}
    assert graph.reading.repeated == 2


def test_node_order():
    assert read("10 2\n2 -3\n-3 10\n").nodes == (-3, 2, 10)
    assert read("z y\nx z\n").nodes == ("z", "y", "x")


def test_options():
    text = "a b 0.5\nb c 2\n"
    assert edges(read(text + "b a 0.5\n", directed=False)) == both_ways(AB)
    assert edges(read("% sym\n" + text, directed=True)) == AB
    assert read(text, transpose=True) == read(text).reversed()
    assert edges(read("a b -1\nb c 0\n", weighted=False)) == plain("ab", "bc")
    assert edges(read("from to weight\na b 3\nb c 0\n", weighted=False)) == plain("ab")
    assert edges(read("from to year\na b 3\n", weighted=True)) == {("a", "b"): 3}
    assert edges(read("rate from to\n3 a b\n", weighted=True)) == {("a", "b"): 3}
    assert edges(read("a pp b\n", format="edgelist")) == plain(("a", "pp"))
    assert edges(read(",0,1,2\n0,1,2,0.5\n1,2,3,2\n", format="edgelist")) == NUMBERED
    with pytest.raises(mg.GraphError, match="no weights"):
        read("a b\n", weighted=True)
    with pytest.raises(ValueError, match="choose from edgelist"):
        read(text, format="xls")
    with pytest.raises(TypeError, match="directed"):
        read(text, directed="no")


@pytest.mark.parametrize("label", ["{}", "node number {}", '"n,{}"'])
def test_a_file_of_several_blocks(label):
    weights = np.random.default_rng(1).lognormal(0, 9, 70_000).tolist()
    rows = [(k // 300, k % 300, weight) for k, weight in enumerate(weights)]
    text = "".join(f"{label.format(u)},{label.format(v)},{w}\n" for u, v, w in rows)
    name = int if label == "{}" else label.strip('"').format
    assert read(text) == mg.Graph.from_edges((name(u), name(v), w) for u, v, w in rows)


@pytest.mark.parametrize(
    ("name", "size", "component"),
    [
        ("eco-everglades.edges", (69, 916), 60),
        ("herm_full_edgelist.csv", (448, 6625), 419),
        ("reefFlow.csv", (321, 57753), 321),
        ("13_AdjacencyDirectedWeighted.csv", (10, 35), 2),
        ("got.graphml", (84, 213), 20),
    ],
)
def test_published_networks(networks, name, size, component):
    graph = settled(mg.read_graph, networks / name)
    assert (graph.n_nodes, graph.n_edges) == size
    assert graph.largest_component().n_nodes == component
    assert graph.weighted == (name != "got.graphml")


@pytest.mark.parametrize(
    "name", ["bio-yeast-protein-inter.edges", "socfb-Northwestern25.edges.gz", "openflights_world.edges.gz"]
)
def test_published_networks_that_are_undirected(networks, name):
    graph = settled(mg.read_graph, networks / name, directed=False)
    assert graph == graph.reversed()
