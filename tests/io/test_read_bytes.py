import bz2
import csv
import gzip
import io
import lzma
from contextlib import suppress
from unittest import mock

import morangraph as mg
import pytest
import scipy.io
import scipy.sparse
from hypothesis import given, settings
from hypothesis import strategies as st
from io_support import INPUTS, read, saved, zipped
from morangraph._io import limits
from morangraph._io.packing import members
from morangraph._io.reading import FORMATS
from morangraph._io.tables import cells

TEXT = "source,target,weight\nZoë,Ærø,0.5\nÆrø,€,2\n"
GRAPH = mg.Graph.from_edges([("Zoë", "Ærø", 0.5), ("Ærø", "€", 2)])


@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r", "\r\r\n"])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-16-le", "utf-16-be", "utf-32-le", "utf-32-be"])
def test_unicode(newline, encoding):
    text = TEXT.replace("\n", newline)
    assert read(("\ufeff" + text).encode(encoding)) == read(text.encode(encoding), encoding=encoding) == GRAPH


def test_code_pages():
    assert read(TEXT.encode("cp1252")) == read(TEXT.encode()) == GRAPH
    assert read("東京,大阪\n大阪,東京\n".encode("shift_jis"), encoding="shift_jis").nodes == ("東京", "大阪")
    for data, encoding in [(TEXT.encode("utf-16-le"), None), (TEXT.encode("cp1252"), "utf-8"), (b"a b", "klingon")]:
        with pytest.raises(mg.GraphError, match="name its encoding"):
            read(data, encoding=encoding)
    xml = '<?xml version="1.0" encoding="KOI8-R"?><graphml><graph><node id="да"/><node id="x"/></graph></graphml>'
    assert read(xml.encode("koi8-r")).nodes == ("да", "x")


@pytest.mark.parametrize("packer", [gzip, bz2, lzma])
def test_compression(packer):
    packed = packer.compress(TEXT.encode())
    assert read(packed) == GRAPH
    with pytest.raises(mg.GraphError, match="cut short"):
        read(packed[:-9])
    with pytest.raises(mg.GraphError, match="damaged"):
        read(packed[:10] + b"\xff" * 40)


def test_paths_streams_and_standard_input(tmp_path, monkeypatch):
    path = tmp_path / "misleading.graphml"
    path.write_bytes(TEXT.encode())
    monkeypatch.setattr("sys.stdin", io.TextIOWrapper(io.BytesIO(gzip.compress(TEXT.encode()))))
    for source in (path, str(path), io.StringIO("\ufeff" + TEXT), "-"):
        assert mg.read_graph(source) == GRAPH
    with pytest.raises(mg.GraphError, match=r"misleading\.graphml: line 1"):
        mg.read_graph(path, format="graphml")
    with pytest.raises(TypeError, match="path"):
        mg.read_graph(0)


@pytest.mark.parametrize(
    "text",
    [
        "*Vertices 99999999999\n",
        "%%MatrixMarket matrix coordinate pattern general\n4000000000 4000000000 1\n1 2\n",
        ":~~~~~~~~\n",
        "99999999999 2 0 1 1 0\n",
    ],
)
def test_a_huge_declared_size_is_refused(text):
    with pytest.raises(mg.TooLargeError, match=r"limit .* 1,000,000") as caught:
        read(text)
    assert isinstance(caught.value, mg.GraphError)


def test_input_without_end_is_refused(monkeypatch):
    with pytest.raises(mg.TooLargeError, match="unpacks to more than 33,554,432 bytes"):
        read(bz2.compress(b"1 2\n" * 2**16) * 1000)
    with pytest.raises(mg.GraphError, match="entities"):
        read('<?xml version="1.0"?><!DOCTYPE g [<!ENTITY a "aa"><!ENTITY b "&a;&a;">]><graphml>&b;</graphml>')
    with pytest.raises(mg.GraphError, match="out of place"):
        read("graph [" + " a [" * 100_000)
    monkeypatch.setattr(limits, "MAX_BYTES", 1000)
    with pytest.raises(mg.TooLargeError, match="1,000 bytes"):
        mg.read_graph(mock.Mock(read=lambda size: b"1 2\n"))


SPARSE = scipy.sparse.csr_array([[0, 1.5, 0], [0, 0, 1], [2, 0, 0]])
MATLAB = b"MATLAB 5.0".ljust(116)  # in place of a header with today's date
SAMPLES = [
    TEXT.encode(),
    b'% sym\n1 2 0,5 # x\n2 "3" 1\n',
    b",a,b\na,0,1\nb,2,0\n",
    b"0\t1\t0\t1\n0\t0\t1\t0\n1\t0\t0\t0\n1\t1\t0\t0\n",
    b'# morangraph 1 nodes: ["a", "b"]\nfrom;to;type\na;b;Undirected\n',
    b"%%MatrixMarket matrix coordinate real symmetric\n3 3 2\n2 1 1.5\n3 2 1\n",
    b"%%MatrixMarket matrix array real general\n2 2\n0\n1\n1\n0\n",
    b'<graphml><key id="weight"/><graph><node id="a"/><node id="b"/>'
    b'<edge source="a" target="b"><data key="weight">2</data></edge></graph></graphml>',
    b'graph [ node [ id 0 label "a" ] node [ id 1 ] edge [ source 0 target 1 weight 2 ] ]',
    b'*Vertices 2\n1 "a"\n*Arcs\n1 2 3\n*Matrix\n0 1\n1 0\n',
    b">>graph6<<Bw\n:Bd\n&BP_\n",
    gzip.compress(b"a b\n", mtime=0),
    *(path.read_bytes() for path in sorted(INPUTS.rglob("*.*"))),
    saved(scipy.sparse.save_npz, SPARSE),
    MATLAB + saved(scipy.io.savemat, {"s": {"A": SPARSE}})[len(MATLAB) :],
    MATLAB + saved(scipy.io.savemat, {"A": SPARSE}, do_compression=True)[len(MATLAB) :],
]
PIECES = [*(bytes([byte]) for byte in b'\n\t ,;"#%012-.e*[]<>~:&\0\xff'), b"", b"1e999", b"\xc2\xa0", b"from,to\n"]


@st.composite
def damaged_files(draw):
    def damaged(data):
        for _ in range(draw(st.integers(1, 4))):
            start = draw(st.integers(0, len(data)))
            piece = draw(st.sampled_from(PIECES))
            data = data[:start] + piece + data[start + draw(st.just(len(piece)) | st.integers(0, 4)) :]
        return data

    data = draw(st.sampled_from(SAMPLES))
    if not data.startswith(b"PK") or draw(st.booleans()):
        return damaged(data)
    files = members(data)  # A checksum would hide damage within an archive from the reader of its files.
    name = draw(st.sampled_from(sorted(files)))
    return zipped(files | {name: damaged(files[name])})


@settings(max_examples=1500)
@given(
    st.binary() | st.lists(st.sampled_from(PIECES), max_size=30).map(b"".join) | damaged_files(),
    st.none() | st.sampled_from(FORMATS),
    st.none() | st.booleans(),
    st.just({}) | st.sampled_from([{"source": 1, "target": 2}, {"target": "to"}, {"weight": 2}, {"labels": "name"}]),
)
def test_any_bytes_give_a_graph_or_a_graph_error(data, format, weighted, columns):
    with suppress(mg.GraphError):
        assert read(data, format=format, weighted=weighted, **columns).n_nodes >= 2


@settings(max_examples=200)
@given(
    st.lists(st.lists(st.text('ab ,;\t"\né', max_size=4), min_size=1, max_size=3), max_size=6),
    st.sampled_from(",;\t"),
    st.sampled_from([csv.QUOTE_ALL, csv.QUOTE_MINIMAL]),
)
def test_cells_agree_with_the_csv_module(rows, delimiter, quoting):
    rows = [["x", *row, "y"] for row in rows]
    stream = io.StringIO()
    csv.writer(stream, delimiter=delimiter, quoting=quoting, lineterminator="\n").writerows(rows)
    table = cells.split(stream.getvalue().encode() + b"\n", delimiter)
    assert [table.row(index) for index in range(len(table))] == [[cell.strip() for cell in row] for row in rows]
