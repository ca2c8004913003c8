"""Draw the picture of the README. Run: python examples/readme_figure.py FILE"""

import sys

import matplotlib.pyplot as plt
import morangraph as mg
import numpy as np

graph = mg.graphs.fan(20)
figure, (left, right) = plt.subplots(1, 2, figsize=(10, 3.4), layout="constrained")
by_node = mg.exact(graph, 1.1).by_node.fixation_probability
mg.plot.graph(graph, by_node, label="fixation probability at r = 1.1", node_labels=False, ax=left)
curve = [mg.exact(graph, r) for r in np.linspace(1, 3, 41)]
points = [mg.simulate(graph, r, runs=1000, seed=1) for r in (1.1, 1.5, 2, 2.5, 3)]
mg.plot.against_r(curve + points, ax=right)
figure.savefig(sys.argv[1], dpi=80)
