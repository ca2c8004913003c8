"""The process as it is defined, short enough to check by eye. A state is a bit mask of the mutants."""

import numpy as np


def adjacency(graph):
    index = {label: i for i, label in enumerate(graph.nodes)}
    matrix = np.zeros((graph.n_nodes, graph.n_nodes))
    for (u, v), weight in zip(graph.edges, graph.weights, strict=True):
        matrix[index[u], index[v]] = weight
    return matrix


def replacement_probabilities(matrix, mutant, r, rule):
    """The probability that u replaces v in one step. What is missing from 1 is a step with no edge to use."""
    fitness = mutant * 1.0 if r == np.inf else np.where(mutant, r, 1.0)
    if rule == "Bd":
        out = matrix.sum(axis=1, keepdims=True)
        return (fitness / fitness.sum())[:, None] * matrix / np.where(out > 0, out, 1)
    contest = fitness[:, None] * matrix
    into = contest.sum(axis=0)
    return contest / np.where(into > 0, into, 1) / len(matrix)


def transition_matrix(graph, r, rule="Bd"):
    matrix, n = adjacency(graph), graph.n_nodes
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

    fixation, extinction = expect(step[1:-1, -1], fixed=1.0), expect(step[1:-1, 0], extinct=1.0)
    return {
        "fixation_probability": fixation,
        "absorption_time": expect(np.ones(len(system))),
        "fixation_time": given(fixation),
        "extinction_time": given(extinction),
    }
