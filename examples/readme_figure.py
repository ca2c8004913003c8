"""Draw the picture of the README. Run: python examples/readme_figure.py FILE"""

import sys
from pathlib import Path

import matplotlib.pyplot as plt
import morangraph as mg

reefs = mg.read_graph(Path(__file__).with_name("reefs.csv"))
found = mg.fixation_probability(reefs, 1.5, tolerance=0.002, seed=1)
figure, ax = plt.subplots(figsize=(8, 4.2), layout="constrained")
mg.plot.graph(reefs, found.by_node.value, label="fixation probability at r = 1.5", ax=ax)
figure.savefig(sys.argv[1], dpi=90)
