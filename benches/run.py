"""Measure speed and print it as Markdown. Run `make bench`, on a machine that is otherwise idle."""

import argparse

import bench_census
import bench_exact
import bench_large
import bench_simulation
import harness

GROUPS = {
    "kernels": bench_simulation.kernels,
    "fitness": bench_simulation.extreme_fitness,
    "stopping": bench_simulation.early_stopping,
    "death-birth": bench_simulation.death_birth,
    "exact": bench_exact.against_baseline,
    "symmetric": bench_exact.symmetric,
    "sizes": bench_exact.sizes,
    "neutral": bench_large.neutral,
    "large": bench_large.million_nodes,
    "embedding": bench_large.embedding,
    "census": bench_census.six_nodes,
}

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("groups", nargs="*", metavar="GROUP", help=f"any of {', '.join(GROUPS)}; by default all")
    names = parser.parse_args().groups or list(GROUPS)
    if unknown := set(names) - set(GROUPS):
        parser.error(f"there is no group named {min(unknown)}")
    print(harness.machine())
    for name in names:
        print(f"\n## {name}\n")
        GROUPS[name]()
