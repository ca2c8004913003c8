import itertools
import json
import pickle
from collections import Counter
from fractions import Fraction

import morangraph as mg
import numpy as np
import pytest
from morangraph import graphs
from morangraph._graph import assemble, structure


def by_definition(matrix):
    """The classes, and the nodes that break the balance."""
    outward = matrix.sum(axis=1).tolist()
    inward = matrix.sum(axis=0).tolist()
    nodes = range(len(matrix))
    heat = [sum(Fraction(1, outward[u]) for u in nodes if matrix[u, v]) for v in nodes]
    reach = [sum(Fraction(1, inward[t]) for t in nodes if matrix[v, t]) for v in nodes]
    broken = [v for v in nodes if not inward[v] * outward[v] or heat[v] / inward[v] != reach[v] / outward[v]]
    classes = {
        "undirected": (matrix == matrix.T).all(),
        "oriented": not np.triu(matrix & matrix.T, 1).any(),
        "regular": len({*outward, *inward}) == 1,
        "eulerian": outward == inward,
        "balanced": not broken,
        "isothermal": len(set(heat)) == 1,
    }
    return classes, broken


@pytest.mark.parametrize(("n", "loops"), [(3, True), (4, False)])
def test_every_small_graph(n, loops):
    cells = np.nonzero(np.ones((n, n)) - (0 if loops else np.eye(n)))
    members = Counter()
    for bits in itertools.islice(itertools.product([0, 1], repeat=len(cells[0])), 1, None):
        matrix = np.zeros((n, n), dtype=int)
        matrix[cells] = bits
        found = mg.classify(mg.Graph.from_adjacency(matrix))
        classes, broken = by_definition(matrix)
        assert {name: getattr(found, name) for name in classes} == classes
        assert found.unbalanced_node in (broken or [None])
        reaches = np.linalg.matrix_power(matrix + np.eye(n), n) > 0
        assert (found.strongly_connected, found.rooted) == (reaches.all(), reaches.all(axis=1).any())
        members.update(name for name in classes if classes[name])
    assert len(members) == 6


def test_families():
    for graph in (graphs.lollipop(9, 4), graphs.vortex(7), graphs.carousel([3, 7, 11, 2]), graphs.fan(1)):
        assert mg.is_balanced(graph) is True
    for graph in (graphs.fan(2), graphs.superstar(2, 2, 3), graphs.metafunnel(2, 2, 2), graphs.book([4, 5])):
        assert mg.is_balanced(graph) is False


def test_a_million_edges():
    graph = graphs.carousel([7, 11, 13] * 3300)
    assert graph.n_edges > 1_000_000
    assert mg.is_balanced(graph)
    sources, targets, _ = structure(graph).arrays()
    assert not mg.is_balanced(assemble(graph.nodes, sources[:-1], targets[:-1], None))


def test_only_isothermal_looks_at_weights():
    def ring(first):
        forward = [(v, (v + 1) % 3, 0.1 if v else first) for v in range(3)]
        return mg.classify(mg.Graph.from_edges(forward + [((v + 1) % 3, v, 0.7) for v in range(3)]))

    assert ring(0.1).isothermal
    assert not ring(0.1 + 1e-9).isothermal
    assert ring(5).undirected and ring(5).balanced and ring(5).regular


def test_the_result_is_plain_data():
    found = mg.classify(mg.Graph.from_edges([("a", "b"), ("b", "a"), ("b", "end")]))
    assert json.loads(json.dumps(found.to_dict()))["unbalanced_node"] == "end"
    assert pickle.loads(pickle.dumps(found)) == found
