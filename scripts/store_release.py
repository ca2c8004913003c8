"""Save samples of all that this version stores in tests/stored/. Run it once, for a release."""

import json
import os
import pickle
import sys
from pathlib import Path
from unittest import mock

import morangraph as mg
from morangraph._batch.census import table

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))
from test_stored import CALLS, LONG_LABELS, STORED, TREES

(STORED / mg.__version__).mkdir()
os.chdir(STORED / mg.__version__)
results = {name: call() for name, call in CALLS.items()}
for name, result in results.items():
    Path(f"{name}.json").write_text(json.dumps(result.to_dict()) + "\n", encoding="utf-8")
mg.census(4, [1.1, 2], output="census-of-four")
# The census stays on disk, under a path that holds on any machine.
with mock.patch.object(table, "_MOST_ROWS_HELD", 0), mock.patch("os.path.abspath", str):
    for name, value in {**results, "graph": TREES, "census-on-disk": mg.read_census("census-of-four")}.items():
        Path(f"{name}.pickle").write_bytes(pickle.dumps(value))
for suffix in ("csv", "edges", "gml", "graphml", "matrix", "mtx", "net"):
    mg.write_graph(TREES, f"graph.{suffix}")
mg.write_graph(LONG_LABELS, "long-labels.mtx")
