"""Games and recurrent mutation: the cost at equal error, which is the seconds times the squared standard error."""

import statistics
import sys
import warnings
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from itertools import product
from pathlib import Path

import morangraph as mg
import numpy as np
from harness import baseline, fresh, header, median_ratios, networks, row, scale_free, seed_count, timed

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))
import games
from awkward import limited
from cases import MIXTURE, RULES

#: The work that a job gets for each node, since its tolerance is out of reach. A time limit would waste a round.
WORK_PER_NODE = 1e7
#: The steps of one run of the baseline with mutation, and the runs that its standard error is taken from.
MUTATION_STEPS = 10**7
MUTATION_RUNS = 16


def _cost(function, graph, *arguments, **options):
    def of_seed(seed):
        with limited(WORK_PER_NODE * graph.n_nodes), warnings.catch_warnings():
            warnings.simplefilter("ignore", mg.MoranWarning)
            work = {"tolerance": 1e-7, "max_seconds": 1e6, "seed": seed, "threads": 1}
            seconds, found = timed(function, fresh(graph), *arguments, **work, **options)
        return seconds * found.stderr**2

    return of_seed


def _textbook_cost(graph, benefit, intensity, seed):
    runs = 2 * 10**7 // graph.n_nodes // 10
    fixations, _, seconds = baseline("textbook_game", graph, benefit, intensity, 0, runs, seed)
    return seconds * fixations / runs * (1 - fixations / runs) / runs


def against_textbook() -> None:
    torus = mg.graphs.torus(10, 10)
    cases = [(f"scale-free, {n:,} nodes", scale_free(n, 3), 0.01, None) for n in (100, 1000)]
    cases += [("torus(10, 10)", torus, intensity, benefit) for intensity, benefit in ((0.025, 6), (0.1, 8), (0.9, 20))]
    header("Graph", "Intensity", "Benefit", "Over textbook_game.c")
    for name, graph, intensity, given in cases:
        benefit = given or mg.cooperation(graph).critical_ratio
        ours = _cost(mg.fixation_probability, graph, mg.Game.donation(benefit, intensity=intensity), rule="dB")
        (ratio,) = median_ratios(partial(_textbook_cost, graph, benefit, intensity), ours, rounds=3)
        row(name, f"{intensity:g}", f"{benefit:.3g}", f"{ratio:,.1f}x")


def mutation() -> None:
    graph = scale_free(100, 3)
    benefit = mg.cooperation(graph).critical_ratio

    def textbook(seed):
        seeds = range(MUTATION_RUNS * seed, MUTATION_RUNS * (seed + 1))
        runs = [baseline("textbook_game", graph, benefit, 0.01, 0.01, MUTATION_STEPS, each) for each in seeds]
        return statistics.mean(run[2] for run in runs) * statistics.variance(run[0] for run in runs)

    game = _cost(mg.abundance, graph, mg.Game.donation(benefit, intensity=0.01), 0.01, rule="dB")
    plain, sliced = (_cost(mg.abundance, graph, 1.1, 0.01, method=method) for method in ("runs", "sliced"))
    header("Scale-free, 100 nodes, mutation 0.01", "Speed-up")
    row("The donation game, over textbook_game.c", f"{median_ratios(textbook, game, rounds=3)[0]:,.0f}x")
    row("Birth-death at r = 1.1, sliced runs over plain ones", f"{median_ratios(plain, sliced, rounds=3)[0]:,.0f}x")


def mixtures() -> None:
    header("Over plain runs", "The probability", "The time")
    for name, graph in [*networks("worm"), ("scale-free, 300 nodes", scale_free(300, 3))]:
        cells = []
        for function in (mg.fixation_probability, mg.fixation_time):
            plain, auto = (_cost(function, graph, 1.1, rule=MIXTURE, method=method) for method in ("runs", "auto"))
            cells.append(f"{median_ratios(plain, auto, rounds=3)[0]:,.0f}x")
        row(name, *cells)


def _probability_study(job):
    try:
        return games.probability_study(*job, seed_count(100))
    except mg.ConvergenceError:
        return None  # sliced runs refuse fitnesses that span too wide a range


def coverage() -> None:
    """Each game on each graph, with the rules in turn."""
    rules = [*RULES, MIXTURE]
    header("Method", "Intensity", "Cases", "Held", "In the worst case", "Converged", "Worst miss")
    with ProcessPoolExecutor(2) as pool:
        for turn, (method, intensity) in enumerate(product(("sliced", "counted", "runs"), (0.001, 0.03, 0.5, 5))):
            cases = enumerate(product(games.GRAPHS.values(), games.games(intensity).values()), turn)
            jobs = [(graph, game, rules[number % len(rules)], method) for number, (graph, game) in cases]
            held, _, _, converged, worst, *_ = np.transpose(list(filter(None, pool.map(_probability_study, jobs))))
            shares = (f"{share:.1%}" for share in (held.mean(), held.min(), converged.mean()))
            row(method, f"{intensity:g}", str(len(held)), *shares, f"{worst.max():.1f}")


def _abundance_study(job):
    return games.abundance_study(*job, seed_count(100))


def mutation_coverage() -> None:
    rules = [*RULES, MIXTURE]
    selections = [0.7, 1.1, games.games(0.01)["donation"], games.games(1)["stag hunt"], games.games(1)["snowdrift"]]
    header("Method", "Mutation", "Cases", "Held", "In the worst case", "Nodes held", "Converged", "Worst miss")
    with ProcessPoolExecutor(2) as pool:
        for turn, (method, rate) in enumerate(product(("sliced", "runs"), (0.001, 0.1))):
            cases = enumerate(product(games.GRAPHS.values(), selections), turn)
            jobs = [(graph, r, rate, rules[number % len(rules)], method) for number, (graph, r) in cases]
            held, nodes, converged, worst, _ = np.transpose(list(pool.map(_abundance_study, jobs)))
            shares = (f"{share:.1%}" for share in (held.mean(), held.min(), nodes.mean(), converged.mean()))
            row(method, f"{rate:g}", str(len(held)), *shares, f"{worst.max():.1f}")
