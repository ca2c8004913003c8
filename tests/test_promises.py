"""What a release offered keeps working, and what it stored keeps opening. `stored/` has the samples of each release."""

import dataclasses
import functools
import inspect
import io
import json
import pickle
import shutil
import subprocess
import sys
from pathlib import Path

import morangraph as mg
import numpy as np
import pytest
import typer
from morangraph._cli.app import app

STORED = Path(__file__).parent / "stored"
RELEASES = sorted(path.parent for path in STORED.glob("*/api.json"))
TREES = mg.Graph.from_edges([("fir", "ash", 1), ("ash", "fir", 3), ("ash", "elm", 2), ("elm", "fir", 0.5)])
LONG_LABELS = mg.Graph.from_edges([(f"{'long ' * 40}{node}", f"{'long ' * 40}{(node + 1) % 8}") for node in range(8)])
needs_numpy_2 = pytest.mark.skipif(np.__version__ < "2", reason="the samples' arrays were pickled by NumPy 2")
#: The call behind each stored result.
CALLS = {
    "bounds": lambda: mg.bounds(TREES, 1.5),
    "census": lambda: mg.census(3, 1.5),
    "classify": lambda: mg.classify(TREES),
    "compare": lambda: mg.compare(TREES, [0.5, 1.5], times=True, seed=1),
    "cooperation": lambda: mg.cooperation(TREES),
    "estimate": lambda: mg.estimate(TREES, 1.5, epsilon=0.1, seed=1),
    "exact": lambda: mg.exact(TREES, 1.5),
    "exact-by-node": lambda: mg.exact(TREES, mg.Fitness({"fir": 1.5}, {"ash": 0.5}), rule="link", clock="continuous"),
    "fixation_probability": lambda: mg.fixation_probability(TREES, 1.5, method="ancestral", seed=1),
    "fixation_time": lambda: mg.fixation_time(TREES, 1.5, method="sliced", seed=1),
    "fpras_parameters": lambda: mg.fpras_parameters(mg.graphs.fan(2), 1.5, epsilon=0.1, delta=0.1),
    "simulate": lambda: mg.simulate(TREES, 1.5, runs=50, seed=1, keep_runs=True),
    "sweep": lambda: mg.sweep({"trees": TREES}, [0.5, 1.5], times=True, seed=1),
    "time_distribution": lambda: mg.time_distribution(TREES, 1.5),
    "trajectory": lambda: mg.trajectory(TREES, 1.5, seed=1),
    "weak_selection": lambda: mg.weak_selection(TREES),
}


def samples(pattern):
    return [
        pytest.param(path, id=f"{release.name}-{path.name}")
        for release in RELEASES
        for path in sorted(release.glob(pattern))
    ]


def read_json(path):
    return json.loads(path.read_text(encoding="utf-8"))


def holds(data, stored):
    """Whether all that was stored is there unchanged. A later release may add fields."""
    if isinstance(stored, dict):
        return all(name in data and holds(data[name], value) for name, value in stored.items())
    if isinstance(stored, list):
        return len(data) == len(stored) and all(map(holds, data, stored))
    return data == stored


def parameters_of(function):
    parameters = inspect.signature(function).parameters.values()
    return [[p.name, p.kind.name, None if p.default is p.empty else repr(p.default)] for p in parameters]


def breaks(name, released):
    """How today's `name` would break a caller who knows its `released` [name, kind, default] parameters."""
    *owners, last = name.split(".")[1:]
    owner = functools.reduce(getattr, owners, mg)
    if not hasattr(owner, last):
        fields = dataclasses.fields(owner) if dataclasses.is_dataclass(owner) else ()
        return [] if last in (field.name for field in fields) else [f"{name} is gone"]
    if not released:
        return []
    now = parameters_of(getattr(owner, last))
    moved = [
        p for place, p in enumerate(released) if p not in (now if p[1] == "KEYWORD_ONLY" else now[place : place + 1])
    ]
    demanded = [p for p in now if p not in released and p[2] is None]
    return [f"{name} has changed in {p[0]}" for p in moved + demanded]


@pytest.mark.parametrize("path", samples("api.json"))
def test_every_name_and_argument_stays(path):
    assert [fault for name, released in read_json(path).items() for fault in breaks(name, released)] == []


def test_a_lost_name_or_argument_is_noticed():
    g, r = (["g", "POSITIONAL_OR_KEYWORD", None], ["r", "POSITIONAL_OR_KEYWORD", None])
    assert not breaks("morangraph.exact", [g, r])
    assert breaks("morangraph.ExactResult.lost", [])
    for released in ([r, g], [g], [g, r, ["lost", "KEYWORD_ONLY", "1"]], [g, r, ["rule", "KEYWORD_ONLY", "'dB'"]]):
        assert breaks("morangraph.exact", released)


@pytest.mark.parametrize("path", samples("flags.json"))
def test_every_flag_stays(path):
    commands = typer.main.get_command(app).commands
    for name, flags in read_json(path).items():
        assert set(flags) <= {flag for parameter in commands[name].params for flag in parameter.opts}


@needs_numpy_2
@pytest.mark.parametrize("path", [sample for sample in samples("*.pickle") if sample.values[0].stem in CALLS])
def test_a_stored_result_opens_whole(path):
    result, stored = pickle.loads(path.read_bytes()), read_json(path.with_suffix(".json"))
    fresh = CALLS[path.stem]()
    assert type(result) is type(fresh)
    assert holds(result.to_dict(), stored | {"version": mg.__version__})
    assert repr(result).startswith(type(fresh).__name__)
    assert stored.keys() <= fresh.to_dict().keys()


@needs_numpy_2
@pytest.mark.parametrize("path", samples("graph.*"))
def test_a_stored_graph_opens_whole(path):
    assert (pickle.loads(path.read_bytes()) if path.suffix == ".pickle" else mg.read_graph(path)) == TREES


@pytest.mark.parametrize("path", samples("long-labels.mtx"))
def test_a_stored_list_of_labels_in_pieces_opens_whole(path):
    assert mg.read_graph(path) == LONG_LABELS


@pytest.mark.parametrize("path", samples("census-of-four"))
def test_a_stored_census_opens_and_resumes(path, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    folder = shutil.copytree(path, tmp_path / path.name)
    stored, fresh = mg.read_census(folder), mg.census(4, [1.1, 2])
    assert stored["digraph6"].tolist() == fresh["digraph6"].tolist()
    for name in stored.columns[1:]:
        np.testing.assert_allclose(stored[name], fresh[name], rtol=1e-12)
    assert mg.census(4, [1.1, 2], output=folder) == stored


@pytest.mark.parametrize("path", samples("census-on-disk.pickle"))
def test_a_pickled_census_finds_its_folder(path, monkeypatch):
    monkeypatch.chdir(path.parent)
    on_disk = pickle.loads(path.read_bytes())
    assert pickle.loads(pickle.dumps(on_disk)) == on_disk == mg.read_census("census-of-four")


@needs_numpy_2
def test_old_pickles_open_before_anything_is_imported():
    code = "import pickle, sys; print(*(type(pickle.load(open(name, 'rb'))).__module__ for name in sys.argv[1:]))"
    paths = sorted(STORED.glob("*/*.pickle"))
    assert subprocess.check_output([sys.executable, "-c", code, *paths], text=True).split() == ["morangraph"] * len(
        paths
    )


@pytest.mark.parametrize(
    ("old", "name"),
    [
        ("_simulate", "simulate"),
        ("_errors", "GraphError"),
        ("_census.solving", "census"),
        ("_census.folder", "FolderError"),
    ],
)
def test_a_pickled_function_or_error_of_the_first_release_opens(old, name):
    assert pickle.loads(f"cmorangraph.{old}\n{name}\n.".encode()) is getattr(mg, name)


class PublicOnly(pickle.Unpickler):
    def find_class(self, module, name):
        assert not (module.startswith("morangraph") and "._" in f"{module}.{name}")
        return super().find_class(module, name)


@pytest.mark.parametrize("protocol", [0, pickle.HIGHEST_PROTOCOL])
def test_a_pickle_names_only_public_things(protocol, monkeypatch):
    monkeypatch.chdir(RELEASES[0])
    names = [getattr(module, name) for module in (mg, mg.graphs, mg.plot) for name in module.__all__]
    values = [TREES, mg.graphs.fan(2), pickle.loads(Path("census-on-disk.pickle").read_bytes())]
    for value in [*values, *(call() for call in CALLS.values()), *filter(callable, names)]:
        copy = PublicOnly(io.BytesIO(pickle.dumps(value, protocol))).load()
        assert (copy, repr(copy)) == (value, repr(value))


@pytest.mark.parametrize(
    ("call", "bases"),
    [
        (lambda: mg.read_census(STORED), (mg.MoranError, ValueError)),
        (lambda: mg.read_graph(io.StringIO("*Vertices 999999999\n")), (mg.GraphError, mg.TooLargeError)),
    ],
)
def test_an_error_with_two_bases_is_pickled_without_its_file(call, bases):
    with pytest.raises(mg.MoranError) as caught:
        call()
    copy = PublicOnly(io.BytesIO(pickle.dumps(caught.value))).load()
    assert (type(copy).__bases__, copy.args) == (bases, caught.value.args)


def test_a_pickle_from_a_later_release_is_refused_by_name():
    with pytest.raises(mg.MoranError, match="upgrade"):
        object.__new__(mg.Graph).__setstate__({**TREES.__getstate__(), "format_version": 99})
