"""What all the methods share: seeds, executors, progress, the time limit, and the form of a result."""

import json
import logging
import math
import multiprocessing
import pickle
import re
import warnings
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from functools import partial

import morangraph as mg
import pytest
from awkward import limited
from morangraph._sampling import costs
from morangraph._sampling.limits import Limits
from morangraph._support import clock
from morangraph._support.digits import supported

GRAPH = mg.graphs.random_digraph(40, 3, seed=1)
JOBS = {
    "ancestral": lambda **options: mg.fixation_probability(GRAPH, 1.2, method="ancestral", **options),
    "bundles": lambda **options: mg.fixation_probability(GRAPH, 1.2, **{"tolerance": 0.002, **options}),
    "runs": lambda **options: mg.fixation_probability(GRAPH, 0.98, method="runs", **{"tolerance": 0.05, **options}),
    "splitting": lambda **options: mg.fixation_probability(GRAPH, 0.7, **{"tolerance": 0.2, **options}),
    "sliced": lambda **options: mg.fixation_time(GRAPH, 1.2, method="sliced", rule="dB", **options),
    "traced": lambda **options: mg.fixation_time(GRAPH, 1.2, method="traced", **{"tolerance": 0.03, **options}),
    "timed runs": lambda **options: mg.fixation_time(GRAPH, 1.2, method="runs", **options),
    "a trial": lambda **options: mg.fixation_time(mg.graphs.torus(12, 12), 1.1, **options),
}


@pytest.fixture(scope="module")
def processes():
    with ProcessPoolExecutor(2, multiprocessing.get_context("spawn")) as pool:
        yield pool


@pytest.fixture
def counted_clock(monkeypatch):
    """Makes each unit of counted work take a microsecond, and nothing else take any time."""
    jobs = []
    begin = Limits.__init__
    monkeypatch.setattr(Limits, "__init__", lambda self, *given: jobs.append(self) or begin(self, *given))
    monkeypatch.setattr(clock.Clock, "seconds", lambda self: jobs[-1].work / 1e6)
    return lambda: jobs[-1].work / 1e6


@pytest.mark.parametrize("job", JOBS)
def test_one_seed_gives_one_result_anywhere(job, processes, monkeypatch):
    monkeypatch.setattr(costs, "WORTH_SENDING", 0)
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


def test_a_long_job_says_once_what_to_expect(counted_clock):
    with pytest.warns(mg.MoranWarning, match="far from done") as said:
        mg.fixation_probability(GRAPH, 1.2, tolerance=0.0005, seed=1)
    *earlier, note = said
    assert ["no telling" in str(each.message) for each in earlier] in ([], [True])
    assert "may take another" in str(note.message)
    bought = float(str(note.message).split("tolerance=")[1].split(",")[0])
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "this job is far from done")
        assert mg.fixation_probability(GRAPH, 1.2, tolerance=bought, seed=1, max_seconds=120).converged
    assert counted_clock() > 60 / 3
    with pytest.warns(mg.MoranWarning, match="max_seconds=99 ended"), pytest.warns(mg.MoranWarning, match="far from"):
        mg.fixation_probability(GRAPH, 1.2, tolerance=0.0005, seed=1, max_seconds=99)


def test_until_a_first_value_can_come_a_job_says_how_long_that_should_take(counted_clock):
    ask = partial(mg.fixation_time, mg.graphs.random_digraph(3000, 5, seed=1), 1.1, method="traced", seed=1)
    with pytest.warns(mg.MoranWarning, match="should give a first value in about"):
        ask(tolerance=0.5)
    needed = counted_clock()
    forecasts = []
    for share in (0.03, 0.06, 0.1):
        with pytest.warns(mg.MoranWarning, match="ended the work") as said:
            assert math.isnan(ask(tolerance=0.5, max_seconds=share * needed).value)
        forecasts += re.findall(r"needs about (\S+) s for its first value", str(said[-1].message))
    assert forecasts and all(1 / 3 < float(forecast) / needed < 3 for forecast in forecasts)


@pytest.mark.filterwarnings("ignore:this job")
@pytest.mark.parametrize(
    ("job", "tolerance"), [("bundles", 0.001), ("runs", 0.02), ("sliced", 0.0007), ("a trial", 0.002)]
)
def test_a_forecast_is_good_to_a_factor_of_three_or_is_withheld(job, tolerance, counted_clock):
    JOBS[job](seed=1, tolerance=tolerance)
    needed = counted_clock()
    forecasts = []
    for share in (0.001, 0.03, 0.1, 0.3):
        with pytest.warns(mg.MoranWarning, match="to about|no telling yet by") as said:
            JOBS[job](seed=1, tolerance=tolerance, max_seconds=share * needed)
        forecasts += re.findall(r"to about (\S+)$", str(said[-1].message))
    assert forecasts and all(1 / 3 < float(forecast) / needed < 3 for forecast in forecasts)


@pytest.mark.filterwarnings("ignore:max_seconds")
@pytest.mark.parametrize("work", [1e8, 6e8])
def test_work_that_is_cut_off_is_as_good_as_with_a_looser_tolerance(work):
    """At the default tolerance the exact solver would finish first, but it needs far more work than this."""

    def width(tolerance):
        seconds = work / costs.WORK_PER_SECOND
        with limited(work):
            found = mg.fixation_time(
                mg.graphs.superstar(2, 20, 18), 1.1, tolerance=tolerance, max_seconds=seconds, seed=1
            )
        return (found.high - found.low) / found.value

    assert width(0.01) <= 2 * min(width(0.1), width(0.03))


def test_the_width_that_a_warning_gives_is_that_of_the_result():
    """The proven bound of this graph is its value, and would cut the interval in half."""
    with limited(3e7), pytest.warns(mg.MoranWarning, match="the interval is") as said:
        found = mg.fixation_probability(mg.graphs.cycle(50), 0.95, method="runs", max_seconds=1e3, seed=1)
    percent = float(re.search("±(.*?)%", str(said[0].message))[1])
    assert 1 < 100 * (found.high - found.low) / 2 / found.value <= percent


@pytest.mark.parametrize(
    "call",
    [
        lambda: mg.fixation_time(mg.graphs.four_column(30), 1.1, start=range(60), seed=1),
        lambda: mg.fixation_probability(mg.graphs.random_digraph(240, 5, seed=1), 0.8, seed=1),
        lambda: mg.time_distribution(mg.graphs.four_column(30), 1.1, start=range(60), seed=1),
    ],
    ids=["time", "probability", "distribution"],
)
def test_a_job_that_is_not_converging_ends_by_itself(call, little_patience):
    with pytest.warns(mg.MoranWarning, match="since it was not converging.*give max_seconds"):
        assert not call().converged


def test_a_job_that_is_converging_goes_on(little_patience, counted_clock):
    assert JOBS["sliced"](seed=1, tolerance=0.0007).converged
    assert counted_clock() * 1e6 > costs.PATIENCE


def test_a_time_limit_lifts_the_limit_on_work(little_patience, counted_clock):
    seconds = 3 * costs.PATIENCE / 1e6
    with pytest.warns(mg.MoranWarning, match="max_seconds=600 ended the work"):
        mg.fixation_probability(mg.graphs.random_digraph(240, 5, seed=1), 0.8, seed=1, max_seconds=seconds)
    assert counted_clock() > seconds


def test_the_log_tells_each_choice_and_round(caplog):
    with caplog.at_level(logging.INFO, "morangraph"):
        found = JOBS["a trial"](seed=1)
    for words in (
        "check for long runs",
        "runs is on the shortlist",
        f"{found.method} leads",
        f"{found.method}: a round",
    ):
        assert words in caplog.text


def test_a_slow_machine_refuses_what_a_quick_one_does(monkeypatch):
    ticks = iter(range(10**9))
    monkeypatch.setattr(clock.time, "monotonic", lambda: next(ticks))
    with pytest.raises(mg.TooLargeError, match="so unlikely"):
        mg.fixation_probability(mg.graphs.random_digraph(100_000, 5, seed=1), 0.01, method="runs", seed=1)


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
        ((1234.5, 59, math.inf), ("-", "59", "inf")),
        ((312.5, 305, 2000), ("310", "300", "2,000")),
        ((0.2, 0.0009, 0.4), ("below 0.4", "0.0009", "0.4")),
        ((0, 0, 3.91e-5), ("below 4e-05", "0", "0.000040")),
        ((math.nan, 0.01234, 1), ("below 1.0", "0.012", "1.0")),
        ((0.25, 0.25, 0.25), ("0.25", "0.25", "0.25")),
        ((0, 0, 0.00368), ("below 0.0037", "0", "0.0037")),
    ],
)
def test_numbers_show_the_digits_that_their_interval_supports(numbers, shown):
    assert supported(*numbers) == shown
