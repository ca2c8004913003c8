"""The process as it is defined, short enough to check by eye. A state is a bit mask of the mutants."""

from types import SimpleNamespace

import numpy as np


def adjacency(graph):
    index = {label: i for i, label in enumerate(graph.nodes)}
    matrix = np.zeros((graph.n_nodes, graph.n_nodes))
    for (u, v), weight in zip(graph.edges, graph.weights, strict=True):
        matrix[index[u], index[v]] = weight
    return matrix


def payoffs_of(matrix, mutant, game):
    """Each node's. The `matrix` is that of the interaction graph."""
    given = {"averaged": shares(matrix, 0), "accumulated": matrix, "shared": shares(matrix, 1)}[game.payoffs]
    if game.benefit is None:
        strategy = np.where(mutant, 0, 1)
        return (given.T * np.array(game.matrix)[np.ix_(strategy, strategy)]).sum(axis=1)
    cooperates = mutant != game.is_swapped
    paid = matrix.sum(axis=1) if game.payoffs == "accumulated" else 1
    return game.benefit * (cooperates @ given) - game.cost * paid * cooperates


def fitness_of(matrix, mutant, r):
    """Each node's. `r` is a number, a `Fitness` of numbers or arrays, or a `Game`."""
    if hasattr(r, "intensity"):
        effects = r.intensity * payoffs_of(matrix if r.interaction is None else adjacency(r.interaction), mutant, r)
        return 1 + effects if r.fitness == "linear" else np.exp(effects)
    if hasattr(r, "mutant"):
        return np.where(mutant, r.mutant, r.resident)
    return mutant * 1.0 if r == np.inf else np.where(mutant, r, 1.0)


def shares(matrix, axis):
    total = matrix.sum(axis=axis, keepdims=True)
    return matrix / np.where(total > 0, total, 1)


def replacement_probabilities(matrix, mutant, r, rule):
    """The probability that u replaces v in one step. What is missing from 1 is a step that replaces nobody."""
    if isinstance(rule, dict):
        return sum(chance * replacement_probabilities(matrix, mutant, r, name) for name, chance in rule.items())
    fitness = fitness_of(matrix, mutant, r)
    n = len(matrix)
    parent = fitness[:, None]
    child = fitness[None, :]
    if rule == "Bd":
        return parent / fitness.sum() * shares(matrix, 1)
    if rule == "link":
        return shares(parent * matrix, None)
    if rule == "death":
        return shares(1 / child, 1) * shares(matrix, 0)
    if rule == "pairwise":
        return shares(matrix, 0) * parent / (parent + child) / n
    if rule == "imitation":
        matrix = matrix + np.diag(matrix.sum(axis=0) / np.maximum((matrix > 0).sum(axis=0), 1))
    return shares(parent * matrix, 0) / n


def pace(matrix, mutant, r, rule):
    """The steps in a unit of continuous time."""
    fitness = fitness_of(matrix, mutant, r)
    n = len(matrix)
    by_links = fitness @ matrix.sum(axis=1) / matrix.sum() * n
    return {"Bd": fitness.sum(), "link": by_links, "death": (1 / fitness).sum()}.get(rule, n)


def transition_matrix(graph, r, rule="Bd"):
    matrix = adjacency(graph)
    n = graph.n_nodes
    step = np.zeros((2**n, 2**n))
    for state in range(1, 2**n - 1):
        mutant = (state >> np.arange(n)) & 1 == 1
        probabilities = replacement_probabilities(matrix, mutant, r, rule)
        for v in range(n):
            step[state, state ^ (1 << v)] = probabilities[mutant != mutant[v], v].sum()
    return step + np.diag(1 - step.sum(axis=1))


def solve(graph, r, rule="Bd"):
    """The four quantities for every state, by a dense solve."""
    step = transition_matrix(graph, r, rule)
    system = np.eye(len(step) - 2) - step[1:-1, 1:-1]

    def expect(reward, extinct=0.0, fixed=0.0):
        return np.concatenate([[extinct], np.linalg.solve(system, reward), [fixed]])

    def given(probability):
        return expect(probability[1:-1]) / np.where(probability > 1e-13, probability, np.nan)

    fixation = expect(step[1:-1, -1], fixed=1.0)
    extinction = expect(step[1:-1, 0], extinct=1.0)
    return {
        "fixation_probability": fixation,
        "absorption_time": expect(np.ones(len(system))),
        "fixation_time": given(fixation),
        "extinction_time": given(extinction),
    }


def game_probability(graph, rule, effects):
    """From a uniform start, if a mutant on u adds `effects[u, v]` to the fitness of v."""
    matrix = adjacency(graph)
    n = graph.n_nodes
    rates = np.zeros((2**n, 2**n))
    for state in range(1, 2**n - 1):
        mutant = (state >> np.arange(n)) & 1 == 1
        fitness = SimpleNamespace(mutant=1 + mutant @ effects, resident=1 + mutant @ effects)
        probabilities = replacement_probabilities(matrix, mutant, fitness, rule)
        for v in range(n):
            rates[state, state ^ (1 << v)] = probabilities[mutant != mutant[v], v].sum()
    system = np.diag(rates.sum(axis=1)) - rates
    return np.linalg.solve(system[1:-1, 1:-1], rates[1:-1, -1])[(1 << np.arange(n)) - 1].mean()


def abundance(graph, r, rule, mutation, bias):
    """Each node's share of the steps as a mutant."""
    matrix = adjacency(graph)
    n = graph.n_nodes
    states = (np.arange(2**n)[:, None] >> np.arange(n)) & 1 == 1
    step = np.zeros((2**n, 2**n))
    for state, mutant in enumerate(states):
        for name, chance in (rule if isinstance(rule, dict) else {rule: 1}).items():
            replacing = replacement_probabilities(matrix, mutant, r, name)
            by_death = shares(1 / fitness_of(matrix, mutant, r), None)
            as_child = {"Bd": replacing.sum(axis=0), "link": replacing.sum(axis=0), "death": by_death}.get(
                name, np.full(n, 1 / n)
            )
            for v in range(n):
                copying = replacing[mutant != mutant[v], v].sum()
                mutating = as_child[v] * (1 - bias if mutant[v] else bias)
                step[state, state ^ (1 << v)] += chance * ((1 - mutation) * copying + mutation * mutating)
    system = (step - np.diag(step.sum(axis=1))).T
    system[0] = 1
    return np.linalg.solve(system, np.eye(2**n)[0]) @ states
