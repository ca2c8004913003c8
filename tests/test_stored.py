"""What a release stored keeps opening. `stored/` has the samples of each release."""

import dataclasses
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
from morangraph._batch.census import table
from morangraph._support.pickles import STATE_VERSION

STORED = Path(__file__).parent / "stored"
RELEASES = sorted(STORED.glob("[0-9]*"))
UNVERSIONED = ("0.1.0", "0.2.0", "0.3.0")
TREES = mg.Graph.from_edges([("fir", "ash", 1), ("ash", "fir", 3), ("ash", "elm", 2), ("elm", "fir", 0.5)])
LONG_LABELS = mg.Graph.from_edges([(f"{'long ' * 40}{node}", f"{'long ' * 40}{(node + 1) % 8}") for node in range(8)])
needs_numpy_2 = pytest.mark.skipif(np.__version__ < "2", reason="the samples' arrays were pickled by NumPy 2")
#: The call behind each stored result.
CALLS = {
    "abundance": lambda: mg.abundance(TREES, 1.5, 0.1),
    "cooperation_curve": lambda: mg.cooperation_curve(TREES, 0.05, [2, 4], seed=1),
    "game": lambda: mg.fixation_probability(TREES, mg.Game.donation(3, intensity=0.1), rule="dB", seed=1),
    "occupancy": lambda: mg.occupancy(TREES, 1.5, [1, 5], seed=1),
    "refuges": lambda: mg.refuges(TREES),
    "sliced_distribution": lambda: mg.time_distribution(TREES, 1.5, method="sliced", tolerance=0.1, seed=1),
    "spread": lambda: mg.spread(TREES, 1.5, [1, 5], sizes={"fir": 2}, method="ancestral", seed=1),
    "survival": lambda: mg.survival(TREES, 1.5, [1, 5], seed=1),
    "bounds": lambda: mg.bounds(TREES, 1.5),
    "census": lambda: mg.census(3, 1.5),
    "classify": lambda: mg.classify(TREES),
    "compare": lambda: mg.compare(TREES, [0.5, 1.5], times=True, seed=1),
    "cooperation": lambda: mg.cooperation(TREES),
    "estimate": lambda: mg.estimate(TREES, 1.5, epsilon=0.1, seed=1),
    "exact": lambda: mg.exact(TREES, 1.5),
    "exact_by_node": lambda: mg.exact(TREES, mg.Fitness({"fir": 1.5}, {"ash": 0.5}), rule="link", clock="continuous"),
    "fixation_probability": lambda: mg.fixation_probability(TREES, 1.5, method="ancestral", seed=1),
    "fixation_time": lambda: mg.fixation_time(TREES, 1.5, method="sliced", seed=1),
    "fpras_parameters": lambda: mg.fpras_parameters(mg.graphs.fan(2), 1.5, epsilon=0.1, delta=0.1),
    "sampled_distribution": lambda: mg.time_distribution(TREES, 1.5, method="sampled", tolerance=0.1, seed=1),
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


def records_in(value):
    """Every dataclass inside a value."""
    if dataclasses.is_dataclass(value):
        yield value
        value = list(vars(value).values())
    if isinstance(value, list | tuple):
        for item in value:
            yield from records_in(item)


RESULTS = [sample for sample in samples("*.pickle") if sample.values[0].stem not in ("graph", "census-on-disk")]


@needs_numpy_2
@pytest.mark.parametrize("path", RESULTS)
def test_a_stored_result_opens_whole(path):
    result = pickle.loads(path.read_bytes())
    stored = read_json(path.with_suffix(".json"))
    fresh = CALLS[path.stem]()
    assert type(result) is type(fresh)
    # The first releases did not keep their version in a pickle, and the result must not claim today's.
    assert holds(result.to_dict(), stored | ({"version": None} if path.parent.name in UNVERSIONED else {}))
    assert repr(result).startswith(type(fresh).__name__)
    assert stored.keys() <= fresh.to_dict().keys()
    assert pickle.loads(pickle.dumps(result)).to_dict() == result.to_dict()


@needs_numpy_2
@pytest.mark.parametrize("path", RESULTS)
def test_the_migrations_and_not_the_classes_supply_missing_fields(path):
    for record in records_in(pickle.loads(path.read_bytes())):
        assert {field.name for field in dataclasses.fields(record)} <= vars(record).keys()


@pytest.mark.parametrize("name", CALLS)
def test_a_new_pickle_has_the_version_of_its_state_and_keeps_that_of_its_release(name):
    result = CALLS[name]()
    assert result.version == result.to_dict()["version"] == mg.__version__
    assert {record.__getstate__()["format_version"] for record in records_in(result)} == {STATE_VERSION}
    earlier = pickle.loads(pickle.dumps(dataclasses.replace(result, version="0.3.9")))
    assert earlier.to_dict()["version"] == "0.3.9"


def test_a_census_folder_keeps_the_release_that_computed_it():
    assert mg.read_census(STORED / "0.2.0" / "census-of-four").to_dict()["version"] == "0.2.0"


def test_a_pickled_census_finds_its_folder_without_naming_the_home_folder(tmp_path, monkeypatch):
    for name in ("HOME", "USERPROFILE"):
        monkeypatch.setenv(name, str(tmp_path))
    monkeypatch.setattr(table, "_MOST_ROWS_HELD", 0)
    pickled = pickle.dumps(mg.census(3, 2, output=tmp_path / "three"))
    assert tmp_path.name.encode() not in pickled
    assert pickle.loads(pickled) == mg.census(3, 2)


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
    stored = mg.read_census(folder)
    fresh = mg.census(4, [1.1, 2])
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


@pytest.mark.parametrize("value", [TREES, mg.exact(TREES, 2)])
def test_a_pickle_from_a_later_release_is_refused_by_name(value):
    with pytest.raises(mg.MoranError, match="upgrade"):
        object.__new__(type(value)).__setstate__({**value.__getstate__(), "format_version": 99})
