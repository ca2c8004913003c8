import io

import morangraph as mg


def read(content, **options):
    return mg.read_graph(io.BytesIO(content.encode() if isinstance(content, str) else content), **options)


def edges(graph):
    return dict(zip(graph.edges, graph.weights.tolist(), strict=True))


def plain(*pairs):
    return {tuple(pair): 1 for pair in pairs}


def both_ways(weights):
    return weights | {(v, u): weight for (u, v), weight in weights.items()}
