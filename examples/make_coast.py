"""Write the made-up network of the guide to slow graphs. Run: python examples/make_coast.py EDGES PLACES

Larvae drift south along a coast. Two lagoons send out many, but take in almost none.
"""

import sys

import numpy as np
from scipy.spatial.distance import cdist

#: The share of the larvae that get into a lagoon from outside.
SHELTER = 1e-7

random = np.random.default_rng(2)
along = np.sort(random.uniform(0, 1, 70))
coast = np.column_stack([146 + 3.2 * along + 0.5 * np.sin(5 * along), -15 - 4 * along])
coast += random.normal(scale=0.16, size=coast.shape)
north = random.normal([146.9, -15.1], 0.09, size=(6, 2))
east = random.normal([148.2, -16.6], 0.09, size=(5, 2))
places = np.concatenate([coast, north, east])
regions = ["coast"] * len(coast) + ["north"] * len(north) + ["east"] * len(east)
names = [f"{region}{regions[:place].count(region) + 1}" for place, region in enumerate(regions)]

distances = cdist(places + np.array([0.08, -0.12]), places)
np.fill_diagonal(distances, np.inf)
near = (distances <= np.sort(distances, axis=1)[:, [5]]) | (distances <= np.sort(distances, axis=0)[[6], :])
larvae = np.where(near | near.T, 100 * np.exp(-distances / 0.3), 0)
enters_lagoon = np.not_equal.outer(regions, regions) & np.not_equal(regions, "coast")
larvae[enters_lagoon] *= SHELTER

with open(sys.argv[1], "w", encoding="utf-8") as file:
    file.write("from,to,weight\n")
    file.writelines(f"{names[u]},{names[v]},{larvae[u, v]:.2g}\n" for u, v in np.argwhere(larvae))
with open(sys.argv[2], "w", encoding="utf-8") as file:
    file.write("node,longitude,latitude,area\n")
    areas = random.lognormal(size=len(names))
    file.writelines(
        f"{name},{x:.3f},{y:.3f},{area:.2f}\n" for name, (x, y), area in zip(names, places, areas, strict=True)
    )
