"""What all the methods share: seeds, executors, progress, the time limit, and the form of a result."""

import json
import math
import multiprocessing
import pickle
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor

import morangraph as mg
import pytest
from morangraph._answers.methods import effort
from morangraph._support.digits import supported

GRAPH = mg.graphs.random_digraph(40, 3, seed=1)
JOBS = {
    "ancestral": lambda **options: mg.fixation_probability(GRAPH, 1.2, method="ancestral", **options),
    "bundles": lambda **options: mg.fixation_probability(GRAPH, 1.2, **{"tolerance": 0.002, **options}),
    "runs": lambda **options: mg.fixation_probability(GRAPH, 0.98, method="runs", **{"tolerance": 0.05, **options}),
    "splitting": lambda **options: mg.fixation_probability(GRAPH, 0.7, **{"tolerance": 0.2, **options}),
    "sliced": lambda **options: mg.fixation_time(GRAPH, 1.2, method="sliced", rule="dB", **options),
    "timed runs": lambda **options: mg.fixation_time(GRAPH, 1.2, method="runs", **options),
    "a race": lambda **options: mg.fixation_time(mg.graphs.torus(12, 12), 1.1, **options),
}


@pytest.fixture(scope="module")
def processes():
    with ProcessPoolExecutor(2, multiprocessing.get_context("spawn")) as pool:
        yield pool


@pytest.mark.parametrize("job", JOBS)
def test_one_seed_gives_one_result_anywhere(job, processes):
    expected = JOBS[job](seed=1, threads=1)
    assert JOBS[job](seed=1, threads=3) == JOBS[job](seed=1, executor=processes) == expected != JOBS[job](seed=2)
    with ThreadPoolExecutor(3) as threads:
        assert JOBS[job](seed=1, executor=threads, threads=2) == expected


@pytest.mark.parametrize("job", JOBS)
def test_progress_rises_to_its_end_and_can_stop_the_work(job):
    reports = []
    JOBS[job](progress=lambda done, total: reports.append((done, total)))
    done, totals = zip(*reports, strict=True)
    assert list(done) == sorted(done) and all(done < total for done, total in reports[:-1]) and done[-1] == totals[-1]
    with pytest.raises(ZeroDivisionError):
        JOBS[job](progress=lambda done, total: 1 / 0)


@pytest.mark.parametrize("pooled", [False, True])
@pytest.mark.parametrize("job", JOBS)
def test_a_time_limit_ends_the_work_with_a_warning(job, pooled):
    with ThreadPoolExecutor(2) as pool, pytest.warns(mg.MoranWarning, match="max_seconds=0.2 ended the work"):
        found = JOBS[job](tolerance=1e-7, max_seconds=0.2, executor=pool if pooled else None)
    assert not found.converged
    assert found.low < found.high


def test_a_long_job_says_once_what_to_expect(monkeypatch):
    """Each unit of work is made to take a microsecond."""
    monkeypatch.setattr(effort.Effort, "seconds", lambda self: self.done / 1e6)
    with pytest.warns(mg.MoranWarning, match="far from done") as said:
        mg.fixation_probability(GRAPH, 1.2, tolerance=0.0005, seed=1)
    (note,) = said
    assert "may take another" in str(note.message)
    bought = float(str(note.message).split("tolerance=")[1].split(",")[0])
    with pytest.warns(mg.MoranWarning, match="far from done"):
        assert mg.fixation_probability(GRAPH, 1.2, tolerance=bought, seed=1, max_seconds=120).converged
    with pytest.warns(mg.MoranWarning, match="max_seconds=30 ended"), pytest.warns(mg.MoranWarning, match="far from"):
        mg.fixation_probability(GRAPH, 1.2, tolerance=bought, seed=1, max_seconds=30)


@pytest.mark.parametrize("job", ["ancestral", "sliced"])
def test_a_result_is_a_value_that_can_be_repeated(job):
    found = JOBS[job]()
    stored = json.loads(json.dumps(found.to_dict(), allow_nan=False))
    assert JOBS[job](seed=stored["seed"]) == found == pickle.loads(pickle.dumps(found))
    assert float(found) == stored["value"] == float(f"{found:.17g}")
    assert str(found).split()[0] in found._repr_html_()
    with pytest.raises(AttributeError):
        found.value = 0


@pytest.mark.parametrize(
    ("numbers", "shown"),
    [
        ((11577.7, 10651.2, 12504.9), ("11,600", "10,600", "12,600")),
        ((0.0461234, 0.045678, 0.046569), ("0.0461", "0.0456", "0.0466")),
        ((0.0461234, 0.046001, 0.046246), ("0.04612", "0.04600", "0.04625")),
        ((8.12e-31, 7.4e-31, 8.9e-31), ("8.1e-31", "7.4e-31", "8.9e-31")),
        ((1234.5, 59, math.inf), ("1,000", "59", "inf")),
        ((math.nan, 0.01234, 1), ("-", "0.012", "1.0")),
        ((0.25, 0.25, 0.25), ("0.25", "0.25", "0.25")),
        ((0, 0, 0.00368), ("0", "0", "0.0037")),
    ],
)
def test_numbers_show_the_digits_that_their_interval_supports(numbers, shown):
    assert supported(*numbers) == shown
