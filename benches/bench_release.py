"""This code against the last release, which is built from the history. The two take turns at the same jobs."""

import statistics
import subprocess
import sys
import warnings
from collections.abc import Callable
from contextlib import ExitStack
from functools import partial
from os import environ
from pathlib import Path

import morangraph as mg
from harness import fresh, header, networks, row, scale_free, timed

RELEASE, COMMIT = "0.2.0", "aabcf45"
_ROOT = Path(__file__).parents[1]
#: A job is repeated for so many seconds, and at least so often.
_SECONDS, _ROUNDS = 8, 5


def _network(name: str) -> mg.Graph | None:
    return dict(networks(name)).get(name)


def _small_calls(graph: mg.Graph, seed: int) -> None:
    for _ in range(1000):
        mg.simulate(fresh(graph), 1.1, runs=100, seed=seed)


def _seedless(function: Callable[..., object], *args: object) -> Callable[..., object]:
    return lambda graph, seed: function(graph, *args)


_families, _probability, _time = mg.graphs, partial(mg.fixation_probability, r=1.1), partial(mg.fixation_time, r=1.1)
_simulate = partial(mg.simulate, r=1.1, threads=1)
#: For each job, what makes its graph, and a function of that and a seed.
_JOBS = {
    "probability, scale-free, 200,000 nodes": (partial(scale_free, 200_000, 2), _probability),
    "probability, random_digraph(100000, 5)": (partial(_families.random_digraph, 100_000, 5, seed=1), _probability),
    **{
        f"probability, {name}, {rule}": (partial(_network, name), partial(_probability, rule=rule, threads=1))
        for name in ("worm", "reef", "yeast", "flights", "Enron")
        for rule in ("Bd", "dB")
    },
    "probability, complete(50) by splitting": (
        partial(_families.complete, 50),
        partial(_probability, r=0.5, method="splitting", tolerance=0.1),
    ),
    "time, star(100) by sliced runs": (partial(_families.star, 100), partial(_time, method="sliced", tolerance=0.003)),
    **{f"time, {name}": (partial(_network, name), _time) for name in ("worm", "reef", "yeast")},
    "simulate, star(100)": (partial(_families.star, 100), partial(_simulate, runs=10_000)),
    "simulate, star(100), dB": (partial(_families.star, 100), partial(_simulate, runs=2_000_000, rule="dB")),
    "simulate, cycle(200)": (partial(_families.cycle, 200), partial(_simulate, runs=100_000)),
    "simulate, torus(30, 30), minority": (
        partial(_families.torus, 30, 30),
        partial(_simulate, runs=5000, method="minority"),
    ),
    "simulate, 1,000 small calls": (partial(_families.fan, 2), _small_calls),
    "estimate, random_digraph(1000, 5)": (
        partial(_families.random_digraph, 1000, 5, seed=1),
        partial(mg.estimate, r=1.1, epsilon=0.02),
    ),
    "exact, random_digraph(20, 3)": (partial(_families.random_digraph, 20, 3, seed=1), _seedless(mg.exact, 1.1)),
    "exact, fan(50)": (partial(_families.fan, 50), _seedless(mg.exact, 1.1)),
    "pmin, random_digraph(300000, 5)": (partial(_families.random_digraph, 300_000, 5, seed=1), _seedless(mg.pmin)),
    "coalescence_times, worm": (partial(_network, "worm"), _seedless(mg.coalescence_times)),
    "coalescence_times, torus(32, 32)": (partial(_families.torus, 32, 32), _seedless(mg.coalescence_times)),
    "census, five nodes at 20 r": (lambda: 5, lambda n, seed: mg.census(n, [1 + step / 10 for step in range(20)])),
}


def _release() -> Path:
    folder = _ROOT / "build" / RELEASE
    if not folder.exists():
        source = f"git+{_ROOT.as_uri()}@{COMMIT}"
        subprocess.run(
            [sys.executable, "-m", "pip", "install", "-q", "--no-deps", "--target", folder, source], check=True
        )
    return folder


def _seconds(server: subprocess.Popen[str], seed: int) -> float:
    print(seed, file=server.stdin, flush=True)
    return float(server.stdout.readline())


def against_last_release() -> None:
    paths = [{"PYTHONPATH": str(_release())}, {}]
    header("Job", f"Seconds of {RELEASE}", "Seconds now", "Speed-up")
    for name, (graph, _) in _JOBS.items():
        if graph() is None:
            continue
        with ExitStack() as running:
            start = partial(subprocess.Popen, [sys.executable, __file__, name], stdin=-1, stdout=-1, text=True)
            servers, rounds = [running.enter_context(start(env=environ | path)) for path in paths], []
            assert [server.stdout.readline().strip() for server in servers] == [RELEASE, mg.__version__]
            # The first round loads the modules.
            while len(rounds) <= _ROUNDS or sum(map(sum, rounds)) < _SECONDS:
                rounds.append([_seconds(server, len(rounds)) for server in servers])
        old, new = map(statistics.median, zip(*rounds[1:], strict=True))
        row(name, f"{old:.3g}", f"{new:.3g}", f"{statistics.median(old / new for old, new in rounds[1:]):.2f}x")


def _serve(name: str) -> None:
    """Prints the version, and then the seconds of the job for each seed that is read."""
    warnings.simplefilter("ignore", mg.MoranWarning)
    make, job = _JOBS[name]
    graph = make()
    print(mg.__version__, flush=True)
    for seed in sys.stdin:
        print(timed(job, fresh(graph), seed=int(seed))[0], flush=True)


if __name__ == "__main__":
    _serve(sys.argv[1])
