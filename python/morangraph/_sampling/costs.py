"""The numbers that decide how sampling is planned. A poor one costs time, but makes no interval false.

*Work* is what the engines count, such as draws, times a price in about nanoseconds on one core. Plans depend on it and
never on a clock, so that a seed gives one result. The prices are fitted to the group `choice` of the benchmarks.
"""

from .._model.model import Model
from .._model.structure import Structure

# Amounts of work

#: A smaller round would spend too much of its time between rounds.
SMALLEST_ROUND = 3e6
#: A few hundredths of a second: an exact answer that costs less is found without trying to sample.
QUICK_WORK = 4e7
#: A few tenths of a second: too little to be worth saving.
SHORT_WORK = 3e8
#: A few seconds: what an extra may cost, such as exact values for a comparison or the check beside `simulate`.
MODEST_WORK = 4e9
#: About a minute: a job that is not converging ends after this, or after so much for each edge if that is more.
PATIENCE = 6e10
PATIENCE_PER_EDGE = 1e5
#: What is safely done in a second. It turns `max_seconds` into work, where a plan must fit in the time.
WORK_PER_SECOND = 5e8
#: A round with less work than this is not worth starting threads for, and with less than that, sending to workers.
WORTH_THREADS = 4e5
WORTH_SENDING = 1e7
#: The price of a draw or an arrow grows by itself for each `CACHED_NODES` nodes, up to the factor `SLOWEST_MEMORY`.
CACHED_NODES = 1e4
SLOWEST_MEMORY = 4

# The driver

#: A method that is on trial may use this share of the work that the leading method still needs.
TRIAL_SHARE = 0.2
#: A method that is in reserve is not tried until the job needs this share of its patience.
RESERVE_SHARE = 0.15
#: A rough forecast may be too high by this factor. Two forecasts that are closer are fit to tell the user.
FORECAST_DOUBT = 2.5
#: A round without a reliable forecast adds this share to a method's work. More would overshoot the end of a burn-in.
EARLY_GROWTH = 0.3
#: Any other round at most doubles the work, or multiplies it by this while it is short.
FASTEST_GROWTH = 7
#: A round takes this share of the forecast, since it cannot be taken back.
CAUTION = 0.85
#: While another method waits, a round is given up at this many times its planned work.
OVERRUN = 8
#: The runs, or the blocks of walks, of a first round.
FIRST_COUNT = 16
#: The most blocks or chains in one round.
MOST_BLOCKS = 1024

# Guesses, until a sample shows the truth

#: The squared coefficient of variation of a fixation time.
USUAL_SPREAD = 0.1
#: The factor on the variance when runs or chains share their arrows.
USUAL_INFLATION = 2
#: In fixation times, how long the last runs of a block go on once no more begin.
USUAL_DRAIN = 2
#: The squared relative error that is left by one traced block that works for one fixation time.
TRACED_VARIANCE = 0.04

# Plain runs

#: The price of a draw: in the fastest loop, which needs one r and an even choice of the parent, and in the others.
FAST_DRAW = 4
SLOW_DRAW = 8
#: The work of a run, for each node.
RUN_NODE = 100
#: Without a time limit, a job that is proven to need more runs than this is refused.
HOPELESS_RUNS = 1e14

# Ancestral chains

#: The price of a draw, and of setting up one node.
LINEAGE_DRAW = 32
#: The generations of a first round.
FIRST_GENERATIONS = 4.0
#: The burn-in goes on while the gap between the two sets is above this share of the half-width that is allowed. Below
#: it, the work that would make up for the gap is less than the work that a longer burn-in would throw away.
GAP_SHARE = 0.5
#: The gap falls about exponentially. A round of the burn-in adds this share of its age for each factor of e by which
#: the gap must still fall, and the same once more. That seldom overshoots the end.
BURN_IN_GROWTH = 0.125
#: Once the gap is below this share of the value, the chains show their noise and the length of the burn-in.
NEARLY_CLOSED = 0.1
#: More chains keep more cores busy. Their number is doubled once that adds under 1/`WIDEN_AFTER` to the work as
#: burn-in, for as long as they have at most `MOST_CELLS` nodes in all.
WIDEN_AFTER = 8
MOST_CELLS = 1_000_000
#: Below r = 1 the residents' chains are tried first up to this N·(1 − r), and splitting beyond it. The chains are given
#: up once they hold this many lineages, since they would then all but never fall to one.
MANY_LINEAGES = 12

# Sliced runs and bundles

#: The runs in the bits of a register, and the chains of a bundle. The engine fixes these.
LANES = 256
BUNDLE_CHAINS = 128
#: The price of an arrow, while the tables fit in the cache; and the factor on it for a bundle whose parents compete.
ARROW = 4.5
COMPETING_BUNDLE = 2.4
#: A generation has about so many arrows for each node. Where parents compete, each further parent costs that many.
ARROWS_PER_NODE = 3
RIVAL_ARROWS = 4
#: Filling the lanes of a block and waiting for the last of them costs as much as this many *fillings*. A filling is the
#: fixations that are under way at one time.
BLOCK_OVERHEAD = 2.4
#: A block is worth making this large, in fillings, before there are more of them.
LARGE_BLOCK = 32

# Traced runs. A *span* is the fixation time.

#: Beginning a window costs some draws for each node, so a window should hold this many for each.
WINDOW_DRAWS = 12
#: The most windows in a span. The longest run so far lasts at most `LONGEST_RUN_WINDOWS`.
WINDOWS_PER_SPAN = 8
LONGEST_RUN_WINDOWS = 64
#: Runs begin for `USUAL_DRAIN` spans in even the shortest block, unless that would cost more than this.
SHORTEST_BLOCK_WORK = 1e8
#: A block is so many times as long as its drain while there are few blocks, and that many times after that.
SHORT_BLOCK = 5
LONG_BLOCK = 16
#: The factor on the pilot's work that thinning costs.
THINNING_COST = 2
#: Thinning draws the light edges into a node this often in a span.
LIGHT_EDGE_DRAWS = 100
#: The nodes that the pilot's runs waited for share further draws: this share of all where pushes add, and so many for
#: each node where parents compete.
WAITED_SHARE = 0.3
WAITED_PER_NODE = 1.5
#: The borders are thinned too if runs are more alike than usual, and the sample must still grow by this factor. They
#: get so many thinned arrows for each draw before.
WORTH_BORDERS = 4
BORDER_DRAWS = 1.3
#: A window needs so many draws for each register of runs, or the runs would cost more than the arrows. The registers
#: must also fit in about what the cache holds.
REGISTER_DRAWS = 2000
REGISTER_BYTES = 16 << 20
#: The arrows of a window that are held in memory at once: so many, or so many for each node if that is more.
LOGGED_ARROWS = 4 << 20
LOGGED_PER_NODE = 24

# A finite horizon

#: The price of adding one entry of a block's tally to the sums.
TALLIED_ENTRY = 20

# Recurrent mutation

#: The generations of the first burn-in.
FIRST_BURN_IN = 16

# Splitting

#: The first population of runs, and the factor by which it grows until the repeats agree.
FIRST_POPULATION = 64
POPULATION_GROWTH = 4
#: The memory of one repeat.
REPEAT_BYTES = 1 << 28
#: The work spent on the scores for each node, and the tolerance that sets their burn-in.
SCORING_NODE = 3e4
SCORE_TOLERANCE = 0.1

# Random walkers

#: The price of a step.
WALK_STEP = 12

# Sweeps

#: While other rows wait, that of a graph with at most this many edges is not worth sharing among threads.
SMALL_GRAPH_EDGES = 1000


def patience(graph: Structure) -> float:
    return max(PATIENCE, PATIENCE_PER_EDGE * graph.n_edges)


def plain_draw(model: Model) -> float:
    is_fast = model.engine.is_even and model.contest == "add"
    return (FAST_DRAW if is_fast else SLOW_DRAW) * _cache_misses(model.graph)


def arrow(graph: Structure) -> float:
    return ARROW * _cache_misses(graph)


def _cache_misses(graph: Structure) -> float:
    """The factor on a price where the tables do not fit in the cache. Eight edges take as much room as a node."""
    return min(1 + (graph.n_nodes + graph.n_edges / 8) / CACHED_NODES, SLOWEST_MEMORY)


def arrows_per_generation(model: Model) -> float:
    """A guess, in which the further parents of a vacancy count as arrows too."""
    graph = model.graph
    further_parents = min(model.advantage - 1, graph.n_edges / graph.n_nodes) if model.contest == "compete" else 0
    return ARROWS_PER_NODE * graph.n_nodes * (1 + RIVAL_ARROWS * further_parents)
