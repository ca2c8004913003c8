import bz2
import errno
import gzip
import io
import itertools
import json
import lzma
import math
import os
import pickle
import shutil
import signal
import subprocess
import sys
from pathlib import Path

import morangraph as mg
import networkx as nx
import numpy as np
import pytest
from cases import QUANTITIES, long, random_graph
from literal import adjacency
from morangraph._batch.census import source, table

COUNTS = {
    "all": [1, 5, 83, 5048, 1_047_008],
    "undirected": [1, 2, 6, 21, 112],
    "oriented": [0, 1, 4, 76, 4232],
    "eulerian": [1, 3, 12, 90, 2162],
    "balanced": [1, 4, 13, 68, 676],
    "regular": [1, 2, 4, 9, 51],
}


def nauty(tool, *arguments, text=b""):
    program = shutil.which(f"nauty-{tool}") or shutil.which(tool)
    if not program:
        assert "CI" not in os.environ or sys.platform != "linux", "CI must install nauty"
        pytest.skip("nauty is not installed")
    return subprocess.run([program, "-q", *arguments], input=text, capture_output=True, check=True).stdout


def lines(names):
    return "\n".join(names).encode() + b"\n"


@pytest.fixture
def small_shards(monkeypatch):
    monkeypatch.setattr(source, "SHARD_BYTES", 4000)


@pytest.mark.parametrize("n", [2, 3, 4, 5, long(6)])
def test_counts_by_class(n):
    census = mg.census(n, 1.1)
    counts = {name: len(census) if name == "all" else census[name].sum() for name in COUNTS}
    assert counts == {name: row[n - 2] for name, row in COUNTS.items()}
    for name in ("undirected", "oriented"):
        assert sum(1 for _ in mg.graphs.all_strongly_connected(n, **{name: True})) == COUNTS[name][n - 2]


@pytest.mark.parametrize("n", range(2, 6))
def test_agreement_with_nauty(n):
    census = mg.census(n, 1.1)
    theirs = mg.census(nauty("directg", text=nauty("geng", "-c", str(n))), 1.1)
    assert theirs.skipped > 0
    canonical = [sorted(nauty("labelg", text=lines(rows["digraph6"])).split()) for rows in (census, theirs)]
    assert canonical[0] == canonical[1]


def test_each_graph_comes_once():
    graphs = [graph.to_networkx() for graph in mg.graphs.all_strongly_connected(4)]
    assert len(graphs) == 83
    assert all(map(nx.is_strongly_connected, graphs))
    assert not any(nx.is_isomorphic(*pair) for pair in itertools.combinations(graphs, 2))


@pytest.mark.parametrize(("rule", "rs"), [("Bd", [0.3, 1, 1e200, math.inf]), ("dB", [0.3, 1.1])])
def test_rows_match_the_single_solvers(rule, rs):
    graphs = [random_graph(seed, n, loops=seed % 2 == 1) for n in (2, 5, 3, 7, 11) for seed in range(3)]
    census = mg.census([*graphs, random_graph(0, 5, rooted=True)], rs, rule=rule)
    assert (len(census), census.skipped) == (len(graphs) * len(rs), 1)
    for row, (graph, r) in zip(census.to_pandas().itertuples(), itertools.product(graphs, rs), strict=True):
        exact = mg.exact(graph, r, rule=rule)
        classes = mg.classify(graph)
        assert (adjacency(mg.read_graph(io.StringIO(row.digraph6))) == adjacency(graph)).all()
        assert (row.r, row.n_edges, row.balanced, row.oriented) == (
            r,
            graph.n_edges,
            classes.balanced,
            classes.oriented,
        )
        ours = [row.pmin, row.plain_mean_fixation_time, *(getattr(row, name) for name in QUANTITIES)]
        single = [
            mg.pmin(graph, rule=rule),
            exact.by_node.fixation_time.mean(),
            *(getattr(exact, n) for n in QUANTITIES),
        ]
        np.testing.assert_allclose(ours, single, rtol=1e-11)


def test_symmetrized_rows():
    graphs = [random_graph(seed, 5, loops=True) for seed in range(10)]
    census = mg.census(graphs, 1.5, symmetrized=True)
    assert census["fixation_time"] == pytest.approx([mg.exact(g.symmetrized(), 1.5).fixation_time for g in graphs])
    assert census["pmin"] == pytest.approx([mg.pmin(g.symmetrized()) for g in graphs])
    assert census["undirected"].tolist() == [mg.classify(g).undirected for g in graphs]


def test_every_kind_of_source_gives_the_same_table(tmp_path, small_shards):
    expected = mg.census(5, 2)
    text = lines(expected["digraph6"])
    files = {"plain": text, "wide": text.decode().replace("\n", "\r\n").encode("utf-16")}
    files |= {packer.__name__: packer.compress(text) for packer in (gzip, bz2, lzma)}
    for name, data in files.items():
        (tmp_path / name).write_bytes(data)
    sources = [text, io.StringIO(text.decode()), expected["digraph6"], mg.graphs.all_strongly_connected(5)]
    for graphs in (*sources, *map(tmp_path.joinpath, files)):
        assert mg.census(graphs, 2, threads=3) == expected
    assert pickle.loads(pickle.dumps(expected)) == expected != mg.census(5, 3)
    assert len(json.loads(json.dumps(expected.to_dict(), allow_nan=False))["columns"]["pmin"]) == 5048


@pytest.mark.parametrize("packer", [gzip, bz2, lzma])
def test_a_compressed_file_that_is_cut_short_is_refused(tmp_path, packer):
    (tmp_path / "graphs").write_bytes(packer.compress(b"&BP_\n" * 100)[:-5])
    with pytest.raises(mg.GraphError, match="cut short"):
        mg.census(tmp_path / "graphs", 2)


@pytest.mark.parametrize("pack", [bytes, gzip.compress, lzma.compress, lambda text: text.decode().encode("utf-16")])
def test_a_stream_need_not_peek_or_fill_a_read(pack):
    class Trickle(io.BytesIO):
        def read(self, size):
            return super().read(1)

    text = b"&BP_\n" * 3
    for stream in (io.BytesIO(pack(text)), Trickle(pack(text))):
        assert mg.census(stream, 2) == mg.census(text, 2)
        assert not stream.closed


def test_gzip_needs_no_other_packer(tmp_path, monkeypatch):
    (tmp_path / "graphs").write_bytes(gzip.compress(b"&BP_\n"))
    monkeypatch.setitem(sys.modules, "lzma", None)
    assert len(mg.census(tmp_path / "graphs", 2)) == 1


def test_a_failing_disk_is_not_called_damaged_data():
    class Failing(io.BufferedReader):
        def read(self, size):
            if self.tell():  # once the data is known to be packed
                raise OSError(errno.EIO, "disk failure")
            return super().read(size)

    with pytest.raises(OSError, match="disk failure"):
        mg.census(Failing(io.BytesIO(gzip.compress(b"&BP_\n"))), 2)


def test_graph6_and_empty_input():
    census = mg.census(nx.to_graph6_bytes(nx.star_graph(4)), 1.1)
    assert census["fixation_time"] == pytest.approx([mg.exact(mg.graphs.star(5), 1.1).fixation_time])
    with pytest.warns(mg.MoranWarning, match="no graph"):
        assert len(mg.census([], 2)["pmin"]) == 0


@pytest.mark.parametrize(
    ("graphs", "options", "error", "words"),
    [
        (7, {}, ValueError, "geng -c 7"),
        (1, {}, ValueError, "2 to 6"),
        (4, {"output": "rows.csv"}, ValueError, "looks like a file"),
        (4, {"r": []}, ValueError, "empty"),
        (4, {"r": [2, -1]}, ValueError, "-1"),
        (4, {"r": math.inf, "rule": "dB"}, ValueError, "r = inf"),
        (b"&BP_\n\n&BP\n", {}, mg.GraphError, "line 3: '&BP' is not a whole graph"),
        ([random_graph(1, 4, weighted=True)], {}, mg.GraphError, "unweighted"),
        ([mg.graphs.star(40)], {}, mg.GraphError, "at most 32"),
    ],
)
def test_bad_input(graphs, options, error, words):
    with pytest.raises(error, match=words):
        mg.census(graphs, **{"r": 2, **options})


@pytest.mark.skipif(os.name == "nt", reason="needs SIGKILL")
def test_a_killed_census_resumes(tmp_path, small_shards):
    code = f"""
import os, morangraph as mg
from morangraph._batch.census import source
source.SHARD_BYTES = {source.SHARD_BYTES}
mg.census(5, [1.1, 2], output={str(tmp_path)!r}, progress=lambda done, _: done > 2000 and os.kill(os.getpid(), 9))
"""
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == -signal.SIGKILL
    saved = {path: path.stat().st_ino for path in sorted(tmp_path.glob("*.npz"))[1:]}
    with pytest.raises(mg.MoranError, match="unfinished"):
        mg.read_census(tmp_path)
    (tmp_path / "shard-000000.npz").write_bytes(b"PK\x03\x04 cut short")

    assert mg.census(5, [1.1, 2], output=tmp_path) == mg.census(5, [1.1, 2]) == mg.read_census(tmp_path)
    assert 0 < len(saved) < len(list(tmp_path.glob("*.npz"))) - 1
    assert saved == {path: path.stat().st_ino for path in saved}


def test_another_job_is_refused_and_changes_nothing(tmp_path, small_shards):
    names = list(mg.census(5, 2, output=tmp_path)["digraph6"])
    before = {path: path.read_bytes() for path in tmp_path.iterdir()}
    jobs = [(5, 3, "Bd"), (5, [2, 3], "Bd"), (5, 2, "dB"), (4, 2, "Bd")]
    jobs += [(graphs, 2, "Bd") for graphs in (names[:-1], names[: 4000 // 8], names + names[:1])]
    for graphs, r, rule in jobs:
        with pytest.raises(mg.MoranError, match="different census"):
            mg.census(graphs, r, rule=rule, output=tmp_path)
    assert before == {path: path.read_bytes() for path in tmp_path.iterdir()}
    (tmp_path / "census.json").write_text('{"format_version": 99}')
    with pytest.raises(mg.MoranError, match="format 99"):
        mg.read_census(tmp_path)
    (tmp_path / "census.json").unlink()
    with pytest.raises(mg.MoranError, match="other files"):
        mg.census(5, 2, output=tmp_path)


def test_a_large_census_stays_on_disk(tmp_path, small_shards, monkeypatch):
    monkeypatch.setattr(table, "_MOST_ROWS_HELD", 1000)
    stored = mg.census(5, 2, output=tmp_path)
    assert len(pickle.dumps(stored)) < 2000
    assert stored == mg.census(5, 2)


def test_a_folder_of_format_1_opens_and_resumes(tmp_path):
    folder = shutil.copytree(Path(__file__).parents[1] / "stored" / "census-format-1", tmp_path / "census")
    stored = mg.read_census(folder)
    fresh = mg.census(3, [1.1, math.inf])
    assert mg.census(3, [1.1, math.inf], output=folder) == stored
    assert stored["digraph6"].tolist() == fresh["digraph6"].tolist()
    for name in stored.columns[1:]:
        np.testing.assert_allclose(stored[name], fresh[name], rtol=1e-12)
