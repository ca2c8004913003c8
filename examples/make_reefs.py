"""Write the made-up network of the README and the tutorial. Run: python examples/make_reefs.py FILE

Larvae drift between reefs that lie in a few groups, most of them to near neighbours and with the current.
"""

import sys

import morangraph as mg
import numpy as np
from scipy.spatial.distance import cdist

random = np.random.default_rng(3)
centres = np.array([[0, 0], [2.4, 0.9], [4.6, -0.2], [2.2, -1.7]])
reefs = np.concatenate([centre + random.normal(scale=0.55, size=(60, 2)) for centre in centres])
landing = reefs + 0.05 * np.array([1, 0])
distances = cdist(landing, reefs)
np.fill_diagonal(distances, np.inf)
near = distances <= np.sort(distances, axis=1)[:, [3]]
# The nearest neighbours of a reef also reach it, however remote it is.
near |= (distances <= np.sort(distances, axis=0)[[1], :]) | (near.T & (random.random(near.shape) < 0.8))
larvae = np.where(near, np.ceil(100 * np.exp(-distances / 0.6)), 0)
graph = mg.Graph.from_adjacency(larvae, nodes=[f"R{number:03d}" for number in range(len(reefs))]).largest_component()
with open(sys.argv[1], "w", encoding="utf-8") as file:
    file.write("from,to,weight\n")
    file.writelines(f"{u},{v},{weight:.0f}\n" for (u, v), weight in zip(graph.edges, graph.weights, strict=True))
