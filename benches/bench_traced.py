"""The fixation time on directed networks, at r = 1.1."""

import statistics
import warnings

import morangraph as mg
from harness import fresh, header, isolated, networks, row, timed
from morangraph import _core
from morangraph._model.question import ask

#: The most steps of all its runs that an arrow of a sliced block can make: it goes to half of the 256 lanes or fewer.
STEPS_AN_ARROW = 128


def cost(graph: mg.Graph, rule: str, method: str, tolerance: float, seed: int) -> float:
    """Seconds × squared standard error, set-up included."""
    options = {"rule": rule, "method": method, "tolerance": tolerance, "seed": seed, "threads": 1}
    seconds, found = timed(mg.fixation_time, fresh(graph), 1.1, **options)
    return seconds * found.stderr**2


def projected(graph: mg.Graph, fixations: int) -> float:
    """The same for sliced runs that cannot finish, under Birth-death, from their cost for a step.

    It takes their runs to be independent and their lanes never to idle, so the true cost is higher.
    """
    runs = 20 * fixations
    while (plain := mg.simulate(graph, 1.1, runs=runs, seed=1)).fixed < fixations:
        runs *= 2
    sliced, arrows = _core.Sliced(ask(graph, 1.1, "uniform", "Bd").process), 20_000_000
    seconds, (block,) = timed(sliced.run, 1, (0, 1), (1, arrows, False), 1, None)
    assert block is None
    return seconds / arrows / STEPS_AN_ARROW * plain.absorption_time.value * runs * plain.fixation_time.stderr**2


def against_sliced() -> None:
    graphs = dict(networks("Everglades", "reef", "Enron")) | {"superstar(3, 30, 30)": mg.graphs.superstar(3, 30, 30)}
    # The rule, the tolerances of traced and of sliced runs, and the rounds. A whole number is fixations to go by.
    cases = [
        ("Everglades", "Bd", 0.01, 30, 3),
        ("reef", "Bd", 0.01, 0.04, 3),
        ("superstar(3, 30, 30)", "Bd", 0.003, 0.02, 3),
        ("Enron", "Bd", 0.05, 10, 1),
        ("Enron", "dB", 0.05, 0.9, 1),
    ]
    header("Graph, one thread", "Rule", "Gain over sliced runs")
    for name, rule, ours, theirs, rounds in cases:
        if graph := graphs.get(name):
            base = theirs >= 1 and projected(graph, theirs)
            gains = [
                (base or cost(graph, rule, "sliced", theirs, seed)) / cost(graph, rule, "traced", ours, seed)
                for seed in range(1, rounds + 1)
            ]
            row(name, rule, f"{statistics.median(gains):,.0f}x" + ", projected" * bool(base))


def networks_by_auto() -> None:
    header("Network, ±5%, two threads", "Rule", "auto takes", "Seconds", "MiB", "Over the best forced method")
    warnings.simplefilter("ignore", mg.MoranWarning)
    for name, graph in networks():
        for rule in ("Bd", "dB"):
            options = {"rule": rule, "tolerance": 0.05, "seed": 1, "threads": 2}
            setup = f"import scipy.special, harness; ((_, g),) = harness.networks({name!r})"
            auto = isolated(f"mg.fixation_time(g, 1.1, **{options}).method", setup)
            forced = [
                timed(mg.fixation_time, fresh(graph), 1.1, method=method, max_seconds=limit, **options)
                for method in ("traced", "sliced", "runs")
                for limit in [auto.seconds if method == auto.value else auto.seconds / 2]
            ]
            best = min((seconds for seconds, found in forced if found.converged), default=auto.seconds)
            row(name, rule, auto.value, f"{auto.seconds:.1f}", f"{auto.mebibytes:.0f}", f"{auto.seconds / best:.1f}x")


def hard_cases() -> None:
    header("Graph, at most 10 s on two threads", "r", "Seconds", "Half-width", "Method")
    warnings.simplefilter("ignore", mg.MoranWarning)
    cases = [(name, graph, r) for name, graph in networks("yeast", "Everglades") for r in (1, 1.01)]
    for name, graph, r in [*cases, ("superstar(3, 200, 200)", mg.graphs.superstar(3, 200, 200), 1.1)]:
        seconds, found = timed(mg.fixation_time, fresh(graph), r, seed=1, threads=2, max_seconds=10)
        row(name, f"{r:g}", f"{seconds:.1f}", f"±{(found.high - found.low) / 2 / found.value:.1%}", found.method)
