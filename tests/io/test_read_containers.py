"""Arrays, workbooks and archives: what they hold, and what they may not make the reader do."""

import gzip
import io
import pickle
import struct
import sys
import zipfile

import morangraph as mg
import numpy as np
import openpyxl
import pytest
import scipy.io
from io_support import INPUTS, edges, read, saved, zipped
from morangraph._io import limits
from morangraph._io.packing import members
from scipy import sparse

MATRIX = np.array([[0, 2, 0, 0], [0, 0, 0.5, 1], [3, 0, 0, 0], [1, 0, 0, 0]])
GRAPH = mg.Graph.from_adjacency(MATRIX)
SPARSE = sparse.csr_array(MATRIX)


def workbook(*sheets):
    book = openpyxl.Workbook()
    for rows in sheets:
        sheet = book.create_sheet()
        for row in rows:
            sheet.append(row)
    return saved(book.save)


def header_of(shape):
    return saved(np.lib.format.write_array_header_1_0, {"descr": "<f8", "fortran_order": False, "shape": shape})


def sparse_with(**arrays):
    replaced = {f"{name}.npy": saved(np.save, np.array(values)) for name, values in arrays.items()}
    return zipped(members(saved(sparse.save_npz, SPARSE)) | replaced)


def sheet_with(old, new):
    files = members(workbook([["a", "b", 7]]))
    assert old in files["xl/worksheets/sheet2.xml"]
    return zipped(files | {"xl/worksheets/sheet2.xml": files["xl/worksheets/sheet2.xml"].replace(old, new)})


SAVED = {
    "npy": saved(np.save, MATRIX),
    "npy by columns, big-endian": saved(np.save, np.asfortranarray(MATRIX, dtype=">f4")),
    "npy of edges": saved(np.save, np.array([(*edge, weight) for edge, weight in edges(GRAPH).items()])),
    "npy in gzip": gzip.compress(saved(np.save, MATRIX)),
    "npz": saved(np.savez_compressed, MATRIX),
    "npz of several": saved(np.savez, sizes=np.ones(4), flow=MATRIX),
    **{kind: saved(sparse.save_npz, SPARSE.asformat(kind)) for kind in ("csr", "csc", "coo", "dia", "bsr")},
    "mat": saved(scipy.io.savemat, {"note": "text", "n": 4, "W": MATRIX}),
    "mat, sparse in a struct": saved(scipy.io.savemat, {"Problem": {"id": 1, "A": SPARSE}}, do_compression=True),
    "xlsx": workbook([[None, 0, 1, 2, 3], *([k, *(w or None for w in row)] for k, row in enumerate(MATRIX.tolist()))]),
    "zip": zipped({"d/": "", "d/m.txt": saved(np.savetxt, MATRIX), "__MACOSX/d/._m.txt": "x"}),
}


@pytest.mark.parametrize("name", SAVED)
def test_each_holds_the_same_graph(name):
    assert read(SAVED[name]) == GRAPH
    assert read(SAVED[name], weighted=False, transpose=True) == GRAPH.unweighted().reversed()


@pytest.mark.parametrize("matrix", [MATRIX > 0, SPARSE > 0, (MATRIX > 0).astype(np.uint8)], ids=type)
def test_logical_matrices_of_matlab(matrix):
    assert read(saved(scipy.io.savemat, {"A": matrix})) == GRAPH.unweighted()


def test_a_sheet_is_a_table():
    data = workbook([["Flows"], [], ["site", "b;c", "a"], ["x", "y, z", "w"]], [["notes"]])
    graph = read(data, source="a", target="b;c")
    assert graph.edges == (("w", "y, z"),)
    assert "sheet 'Sheet2'" in graph.reading.unused


def test_a_workbook_needs_its_extra(monkeypatch):
    monkeypatch.setitem(sys.modules, "openpyxl", None)
    with pytest.raises(ImportError, match="`xlsx` extra"):
        mg.read_graph(INPUTS / "a.xlsx")


class Trap:
    def __reduce__(self):
        return pytest.fail, ("this was unpickled",)


FAULTS = {
    "pickled objects": saved(np.save, np.array([[Trap()]])),
    "holds pickled": saved(np.savez, format=np.array(Trap()), shape=[2, 2], data=[1]),
    "Python pickle": pickle.dumps(Trap()),
    "does not hold one": header_of((10**6, 10**6)) + bytes(64),
    "two axes": saved(np.save, np.ones((2, 2), dtype=complex)),
    r"shape \(2, 5\)": saved(np.save, np.ones((2, 5))),
    "weight is missing": saved(np.save, np.full((4, 4), np.nan)),
    "damaged.*ind(ices|ex)": sparse_with(indices=[1, 2, 3, 0, 10**9]),
    "out of order": sparse_with(indptr=[0, 10**8, 0, 0, 0]),
    "no square matrix": saved(scipy.io.savemat, {"A": MATRIX * 1j}),
    "MATLAB file is damaged": SAVED["mat"].replace(struct.pack("<II", 9, 128), struct.pack("<II", 999, 128)),
    "holds 2 files": zipped({"nodes.csv": "a", "edges.csv": "a,b"}),
    "another compressed file": zipped({"a.gz": gzip.compress(b"a b\n")}),
    "unusual compression": zipped({"a.csv": "a,b"}, zipfile.ZIP_BZIP2),
    "formulas without": workbook([["a", "b", "=1+1"]]),
    "entities": sheet_with(b"<worksheet", b'<!DOCTYPE w [<!ENTITY a "aa">]><worksheet'),
}


@pytest.mark.parametrize("words", FAULTS)
def test_faults_are_named(words):
    with pytest.raises(mg.GraphError, match=words):
        read(FAULTS[words])


@pytest.mark.parametrize(
    "make",
    [
        lambda: zipped({"a.txt": b"1 2\n" * 2**19}),
        lambda: saved(np.savez_compressed, np.zeros((600, 600))),
        lambda: saved(scipy.io.savemat, {name: np.zeros((300, 300)) for name in "AB"}, do_compression=True),
        lambda: workbook([["x" * 30_000] * 2] * 20),
        lambda: sheet_with(b'<row r="1"', b'<row r="99999999999"'),
        lambda: sparse_with(shape=[10**10, 10**10]),
        lambda: header_of((10**12, 0)),
    ],
    ids=["zip", "npz", "mat", "xlsx", "xlsx rows", "sparse shape", "empty array"],
)
def test_limits_hold(make, monkeypatch):
    monkeypatch.setattr(limits, "UNPACKED_BYTES", 2**20)
    with pytest.raises(mg.TooLargeError, match="limit"):
        read(make())


def test_a_zip_that_understates_its_size_is_not_unpacked_in_full():
    data = zipped({"a.txt": b"1 2\n" * 2**16}).replace(struct.pack("<I", 2**18), struct.pack("<I", 8))
    with pytest.raises(mg.GraphError, match="damaged"):
        mg.read_graph(io.BytesIO(data))
