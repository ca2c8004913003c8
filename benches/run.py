"""Measure speed and print it as Markdown. Run `make bench`, on a machine that is otherwise idle."""

import argparse
from functools import partial

import bench_census
import bench_choice
import bench_cooperation
import bench_coverage
import bench_exact
import bench_games
import bench_horizon
import bench_large
import bench_pairs
import bench_probability
import bench_simulation
import bench_sweep
import bench_time
import bench_traced
import bench_variants
import harness

GROUPS = {
    "probability": bench_probability.real_networks,
    "threads": bench_probability.two_threads,
    "million": bench_probability.million_nodes,
    "hubs": bench_probability.hubs,
    "splitting": bench_probability.splitting,
    "deleterious": bench_probability.deleterious_networks,
    "sliced": bench_time.against_textbook,
    "sliced-networks": bench_time.against_simulate,
    "traced": bench_traced.against_sliced,
    "time-networks": bench_traced.networks_by_auto,
    "time-limits": bench_traced.hard_cases,
    "time-large": bench_traced.large_undirected,
    "time-choice": bench_time.choice,
    "dying": bench_time.dying_runs,
    "by-node": bench_variants.by_node,
    "rules": bench_variants.other_rules,
    "mixed-fitness": bench_variants.mixed_fitness,
    "clocks": bench_variants.clocks,
    "distributions": bench_variants.distributions,
    "sampled-distributions": bench_variants.sampled_distributions,
    "cooperation": bench_cooperation.against_coalescence_times,
    "cooperation-large": bench_cooperation.million_nodes,
    "pairs": bench_pairs.against_baseline,
    "pair-sizes": bench_pairs.sizes,
    "compare": bench_pairs.comparisons,
    "curves": bench_sweep.curves,
    "collection": bench_sweep.collection,
    "horizon": bench_horizon.against_runs,
    "refuges": bench_horizon.refuges,
    "cover-horizon": bench_horizon.coverage,
    "games": bench_games.against_textbook,
    "mutation": bench_games.mutation,
    "mixtures": bench_games.mixtures,
    "cover-games": bench_games.coverage,
    "cover-mutation": bench_games.mutation_coverage,
    "choice": bench_choice.against_forced,
    "choice-large": bench_choice.large_graphs,
    "cover-ancestral": bench_coverage.ancestral,
    "cover-sliced": partial(bench_coverage.times, "sliced"),
    "cover-traced": partial(bench_coverage.times, "traced"),
    "cover-traced-short": bench_coverage.short_traced_blocks,
    "cover-mixed": bench_coverage.mixed_fitness,
    "cover-distribution": bench_coverage.distributions,
    "cover-rare": partial(bench_coverage.rare_and_long, "auto", "runs", "sliced", "traced"),
    "cover-traps": bench_coverage.trap_family,
    "cover-splitting": bench_coverage.splitting,
    "cover-variants": bench_coverage.variants,
    "cover-cooperation": bench_cooperation.coverage,
    "kernels": bench_simulation.kernels,
    "long-runs": bench_simulation.check_for_long_runs,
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
