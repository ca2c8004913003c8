"""Save this version's public names, flags and samples in tests/stored/. Run it once, for a release."""

import dataclasses
import inspect
import json
import os
import pickle
import sys
from collections.abc import Iterator
from pathlib import Path
from unittest import mock

import morangraph as mg
import typer
from morangraph._answers.census import table
from morangraph._cli.app import app

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))
from test_promises import CALLS, LONG_LABELS, STORED, TREES, parameters_of


def public_names(prefix: str, owner: object) -> Iterator[tuple[str, list[list[str | None]]]]:
    fields = [field.name for field in dataclasses.fields(owner)] if dataclasses.is_dataclass(owner) else []
    own = getattr(owner, "__all__", None) or {*dir(owner), *fields} - set(dir(Exception))
    for name in sorted(name for name in own if not name.startswith("_")):
        value = getattr(owner, name, None)
        yield f"{prefix}.{name}", parameters_of(value) if inspect.isfunction(value) or inspect.ismethod(value) else []
        if inspect.isclass(value) or inspect.ismodule(value):
            yield from public_names(f"{prefix}.{name}", value)


def save(name: str, entries: dict[str, object]) -> None:
    lines = ",\n".join(f"{json.dumps(key)}: {json.dumps(value)}" for key, value in entries.items())
    Path(f"{name}.json").write_text(f"{{\n{lines}\n}}\n", encoding="utf-8")


(STORED / mg.__version__).mkdir()
os.chdir(STORED / mg.__version__)
save("api", dict(public_names("morangraph", mg)))
commands = typer.main.get_command(app).commands.items()
save("flags", {name: sorted(f for p in each.params for f in p.opts if f[0] == "-") for name, each in commands})
results = {name: call() for name, call in CALLS.items()}
for name, result in results.items():
    save(name, result.to_dict())
mg.census(4, [1.1, 2], output="census-of-four")
# The census stays on disk, under a path that holds on any machine.
with mock.patch.object(table, "_MOST_ROWS_HELD", 0), mock.patch("os.path.abspath", str):
    for name, value in {**results, "graph": TREES, "census-on-disk": mg.read_census("census-of-four")}.items():
        Path(f"{name}.pickle").write_bytes(pickle.dumps(value))
for suffix in ("csv", "edges", "gml", "graphml", "matrix", "mtx", "net"):
    mg.write_graph(TREES, f"graph.{suffix}")
mg.write_graph(LONG_LABELS, "long-labels.mtx")
