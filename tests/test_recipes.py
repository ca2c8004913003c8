"""The code of docs/recipes.md gives the values that independent formulas and small Markov chains give."""

import itertools
import re

import morangraph as mg
import numpy as np
import pytest
from matplotlib import pyplot
from transcripts import FENCE, ROOT

PAGE = ROOT / "docs" / "recipes.md"


def run_recipe(heading):
    """Runs the imports at the top of the page and then one recipe, and returns the names that they define."""
    introduction, *sections = re.split(r"(?m)^## ", PAGE.read_text(encoding="utf-8"))
    (section,) = [text for text in sections if text.startswith(f"{heading}\n")]
    namespace = {}
    for _, source in FENCE.findall(introduction + section):
        exec(compile(source, PAGE, "exec"), namespace)
    pyplot.close("all")
    return namespace


def solve_counts(sizes, migration, r):
    """The fixation probability and time under Birth-death, from the chain of the number of mutants on each island."""
    states = list(itertools.product(*(range(size + 1) for size in sizes)))
    index = {state: place for place, state in enumerate(states)}
    steps = np.zeros((len(states), len(states)))
    for state, place in index.items():
        mutants = np.array(state)
        residents = sizes - mutants
        total_fitness = r * mutants.sum() + residents.sum()
        gains = (r * mutants @ migration) * residents / sizes / total_fitness
        losses = (residents @ migration) * mutants / sizes / total_fitness
        for change, chances in ((1, gains), (-1, losses)):
            for island in np.flatnonzero(chances):
                after = mutants.copy()
                after[island] += change
                steps[place, index[tuple(after)]] = chances[island]
    probability, time = solve_chain(steps)
    starts = [index[tuple(row)] - 1 for row in np.eye(len(sizes), dtype=int)]
    weights = np.array(sizes) / sum(sizes) * probability[starts]
    return weights.sum(), weights @ time[starts] / weights.sum()


def solve_chain(steps):
    """The probability and time of fixation from each inner state. The first state is extinction, the last fixation."""
    equations = (np.diag(steps.sum(axis=1)) - steps)[1:-1, 1:-1]
    probability = np.linalg.solve(equations, steps[1:-1, -1])
    return probability, np.linalg.solve(equations, probability) / probability


def time_on_complete_graph(n, r):
    mutants = np.arange(n + 1)
    return time_on_regular_graph(mutants * (n - mutants) / (n - 1), r)


def time_on_cycle(n, r):
    """The mutants form an arc, which two edges of weight 1/2 leave."""
    return time_on_regular_graph(np.ones(n + 1), r)


def time_on_regular_graph(boundary, r):
    """`boundary[k]` is the weight of the edges from k mutants to the residents."""
    n = len(boundary) - 1
    losses = boundary / (n + (r - 1) * np.arange(n + 1))
    _, time = solve_chain(np.diag(r * losses[:-1], 1) + np.diag(losses[1:], -1))
    return time[0]


def time_on_star(n, r):
    """The centre and the leaves are two islands whose offspring all migrate."""
    _, time = solve_counts([1, n - 1], np.array([[0, 1], [1, 0]]), r)
    return time


@pytest.fixture(scope="module")
def exponents():
    return run_recipe("How the fixation time grows with N")["exponents"]


@pytest.fixture(scope="module")
def island_recipe():
    return run_recipe("Islands with several individuals each")


@pytest.fixture(scope="module")
def colonization_time():
    return run_recipe("Colonization time")["colonization_time"]


# The times on the cycle are sampled to ±2%, which gives the exponent a standard error of at most 0.007.
@pytest.mark.parametrize(
    ("family", "time_on", "error"),
    [("complete", time_on_complete_graph, 1e-6), ("cycle", time_on_cycle, 0.025), ("star", time_on_star, 1e-6)],
)
def test_the_exponents_are_those_of_the_exact_times(exponents, family, time_on, error):
    sizes = [10, 20, 40, 80, 160]
    expected, _ = np.polyfit(np.log(sizes), np.log([time_on(n, 2) for n in sizes]), 1)
    assert exponents[family] == pytest.approx(expected, abs=error)


def test_balanced_migration_gives_morans_formula_but_is_slower(island_recipe):
    islands = island_recipe["islands"]
    r = 1.1
    assert mg.classify(islands).isothermal
    solved = mg.exact(islands, r)
    assert solved.fixation_probability == pytest.approx((1 - 1 / r) / (1 - r**-24))
    assert solved.fixation_time > time_on_complete_graph(24, r)


def test_unbalanced_migration_matches_the_chain_of_counts(island_recipe):
    sizes = [5, 2, 3]
    migration = np.array([[0.7, 0.3, 0], [0, 0.9, 0.1], [0.2, 0.2, 0.6]])
    islands = island_recipe["island_graph"](sizes, migration)
    assert not mg.classify(islands).isothermal
    solved = mg.exact(islands, 1.5)
    assert (solved.fixation_probability, solved.fixation_time) == pytest.approx(solve_counts(sizes, migration, 1.5))


def test_colonization_of_a_directed_cycle(colonization_time):
    """Each of the N - 1 empty nodes waits until the one node before it is picked."""
    assert colonization_time(mg.graphs.directed_cycle(10)) == pytest.approx(10 * 9)
    assert colonization_time(mg.graphs.directed_cycle(60), seed=1) == pytest.approx(60 * 59, rel=0.02)


def test_colonization_of_a_complete_graph(colonization_time):
    """With k nodes occupied, a step fills another with probability k/N · (N - k)/(N - 1)."""
    n = 30
    harmonic_number = sum(1 / k for k in range(1, n))
    assert colonization_time(mg.graphs.complete(n)) == pytest.approx(2 * (n - 1) * harmonic_number)


def test_colonization_reaches_the_bound_of_kopfova_and_tkadlec(colonization_time):
    """On a path with every backward edge, node k has k + 1 edges out, and so fills the next in N·(k + 1) steps."""
    n = 7
    edges = [(u, v) for u in range(n) for v in range(n) if v < u or v == u + 1]
    graph = mg.Graph.from_edges(edges, directed=True)
    assert colonization_time(graph, start=0) == pytest.approx((n**3 - n**2) / 2)
