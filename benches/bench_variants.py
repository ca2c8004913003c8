"""Other rules, a fitness for each node, other clocks and the distribution of the time, at ±1% on one thread."""

import statistics
import warnings
from functools import partial

import morangraph as mg
from harness import drawn, fresh, header, median_ratios, name_of, networks, row, timed

_FOUR = ("worm", "reef", "yeast", "flights")
NEW_RULES = ("death", "link", "pairwise", "imitation")
#: Our jobs are cut off after so many seconds. Plain runs are timed for so many, and until so many have fixed.
_MOST_SECONDS, _PLAIN_SECONDS, _FIXATIONS = 60, 4, 40


def seconds(function, graph: mg.Graph, r: object, seed: int, **options: object) -> float:
    return timed(function, fresh(graph), r, seed=seed, threads=1, **options)[0]


def _gain(function, graph: mg.Graph, r: object, rule: str) -> float:
    """Over `simulate`, which is projected to ±1% from its cost for a fixation. So is a job of ours that is cut off."""
    is_time = function is mg.fixation_time
    options = {"rule": rule, "threads": 1}
    jobs = [timed(function, fresh(graph), r, max_seconds=_MOST_SECONDS, seed=seed, **options) for seed in (1, 2, 3)]
    ours = statistics.median(own * max((f.high - f.low) / 2 / f.value / 0.01, 1) ** 2 for own, f in jobs)
    taken = 0.0
    runs = 0
    lengths = []
    while len(lengths) < _FIXATIONS or taken < _PLAIN_SECONDS:
        more, made = timed(
            mg.simulate, graph, r, runs=runs // 2 + 50, seed=runs, times=is_time, keep_runs=True, **options
        )
        taken = taken + more
        runs = runs + made.runs
        lengths += made.steps[made.outcomes == 1].tolist() if is_time else [1] * made.fixed
    spread = statistics.variance(lengths) / statistics.mean(lengths) ** 2 if is_time else 1 - jobs[0][1].value
    return taken / len(lengths) * (1.96 / 0.01) ** 2 * spread / ours


def by_node() -> None:
    header("Network", "Fitness from 1 to 1.2: seconds over those of r = 1.1")
    for name, graph in networks(*_FOUR):
        jobs = (partial(seconds, mg.fixation_probability, graph, r) for r in (drawn(graph, 1, 1.2), 1.1))
        row(name, f"{median_ratios(*jobs)[0]:.2f}")
    graph = mg.graphs.random_digraph(20, 3, seed=1)
    jobs = (lambda _, r=r: timed(mg.exact, graph, r, threads=2)[0] for r in (drawn(graph, 0.8, 1.4), 1.1))
    print(f"\n`exact` on 20 nodes takes {median_ratios(*jobs, rounds=3)[0]:.2f} times as long with a Fitness.")


def other_rules() -> None:
    jobs = [(f"Probability, {rule}", mg.fixation_probability, lambda _: 1.1, rule) for rule in NEW_RULES]
    _against_simulate(jobs + [(f"Time, {rule}", mg.fixation_time, lambda _: 1.1, rule) for rule in NEW_RULES])


def mixed_fitness() -> None:
    name = "Probability, fitness from 0.8 to 1.4"
    _against_simulate([(name, mg.fixation_probability, lambda graph: drawn(graph, 0.8, 1.4), "Bd")])


def _against_simulate(jobs) -> None:
    warnings.simplefilter("ignore", mg.MoranWarning)
    graphs = dict(networks(*_FOUR))
    header("Gain over simulate", *graphs, "Geometric mean")
    for name, function, r, rule in jobs if graphs else ():
        gains = [_gain(function, graph, r(graph), rule) for graph in graphs.values()]
        row(name, *(f"{gain:,.0f}x" for gain in [*gains, statistics.geometric_mean(gains)]))


def clocks() -> None:
    header("Continuous time over steps", "simulate", "fixation_time")
    for graph in (mg.graphs.fan(5), mg.graphs.torus(20, 20), mg.graphs.random_digraph(300, 4, seed=1)):
        calls = [
            (mg.simulate, {"runs": 200_000_000 // graph.n_nodes**2 // 10}),
            (mg.fixation_time, {"tolerance": 0.02}),
        ]
        ratios = (
            median_ratios(
                *(partial(seconds, function, graph, 1.1, clock=clock, **more) for clock in ("continuous", "steps"))
            )
            for function, more in calls
        )
        row(name_of(graph), *(f"{ratio:.2f}" for (ratio,) in ratios))


def distributions() -> None:
    graph = mg.graphs.random_digraph(20, 3, seed=1)
    jobs = (
        lambda _: timed(mg.time_distribution, graph, 1.1, method="exact")[0],
        lambda _: timed(mg.exact, graph, 1.1)[0],
    )
    print(f"- The moments on 20 nodes take {median_ratios(*jobs, rounds=3)[0]:.2f} times as long as `exact`.")
    for graph in (mg.graphs.star(100), mg.graphs.random_digraph(14, 3, seed=1)):
        taken, _ = timed(
            lambda graph=graph: mg.time_distribution(graph, 1.1, method="exact").quantile([0.05, 0.5, 0.95])
        )
        print(f"- Three exact quantiles of {name_of(graph)} take {taken:.1f} s.")


def sampled_distributions() -> None:
    """To a band of ±0.01. Plain runs are projected from a wider one, less what the check for long runs takes."""
    header("Network, time_distribution", "Seconds", "Over plain runs")
    for name, graph in networks("worm", "reef"):
        rounds = []
        for seed in (1, 2, 3):
            plain = partial(seconds, mg.time_distribution, graph, 1.1, seed, method="runs")
            per_precision = (plain(tolerance=0.1) - plain(tolerance=0.5)) / (0.1**-2 - 0.5**-2)
            ours = seconds(mg.time_distribution, graph, 1.1, seed)
            rounds.append((ours, per_precision / 0.01**2 / ours))
        taken, gain = map(statistics.median, zip(*rounds, strict=True))
        row(name, f"{taken:.1f}", f"{gain:.0f}x")
