"""The numbers that make a sampled interval true. Each names the case in the coverage study that needs it.

Changing one means running that study again: `make bench ONLY=cover-...`.
"""

import math

from .._support.intervals import NORMAL

# All methods

#: Student's factor is taken at this level and not at 0.975, since work is likelier to stop when the spread happens to
#: look small. (cover-sliced: every graph)
STOPPING_LEVEL = 0.98
#: An event that a sample lacks may still be expected this often in it, at 95%. This is the "rule of three".
#: (cover-traps: every family)
UNSEEN_EVENTS = 3
#: The independent chains or blocks behind an interval: `REPLICATE_SCALE`/√N, within these limits. Few show their spread
#: poorly, but on a large graph each is costly. (cover-ancestral: weak bridge)
FEWEST_REPLICATES = 6
MOST_FIRST_REPLICATES = 32
REPLICATE_SCALE = 320
#: A single chain on at least `HUGE_GRAPH` nodes is so costly, and has so little noise, that this many will do.
#: (cover-ancestral: four chains)
FEWEST_HUGE_CHAINS = 4
HUGE_GRAPH = 2**18

# The check for long runs

#: The ordinary interval already allows for runs up to this many times as long as the sample's own long runs.
#: (cover-traps: ordinary graphs must converge)
COVERED_LENGTH = 2
#: How long a run can last is measured so many times at first, and so many times in all if that is beyond the sample's
#: runs. One measurement can be far too short by chance. (cover-traps: one slow node)
FIRST_MEASUREMENTS = 2
MEASUREMENTS = 8

# Plain runs

#: Early stopping calls a run fixed once its chance of dying out is below this, or below that share of the tolerance.
#: The interval allows for the bias.
STOPPING_BIAS = 1e-6
BIAS_SHARE = 0.01

# Ancestral chains

#: Wilson's interval reaches twice this far above a count of 0. (cover-ancestral: cold node)
WILSON_CENTRE = NORMAL**2 / 2
#: A trap that holds more lineages lasts so long that the two sets would not have met. (cover-ancestral: weak bridge)
LINEAGES_IN_A_TRAP = 8
#: A node that was seldom visited is judged from its neighbours too, if it is occupied for less than this share of the
#: time. (cover-ancestral: single nodes on 9 decades)
MOSTLY_EMPTY = 0.1
#: A bundle is sampled at intervals, so it sees an event for at least so many generations, and so many over N besides.
#: (cover-ancestral: in bundles)
BUNDLE_GENERATIONS = 4
BUNDLE_ARROWS = 128

# Sliced and traced runs

#: One rare arrow can decide many runs of a block at once, so this many outcomes may be lacking from a sample.
#: (cover-variants: three decades, sliced)
UNSEEN_CLUMP = 64
#: The control variate is used only if it leaves at most this share of the standard error. Its interval has no floor
#: from independent runs, so a smaller gain could be luck. (cover-games: strong selection)
CONTROL_GAIN = 0.7
#: A job that ends on few traced blocks tends to end just when their spread is low. So they count for this share of
#: their degrees of freedom. (cover-traced: weak bridge)
TRACED_FREEDOM = 0.5
#: It also tends to end just when no block has met a long wait. So it makes `ENOUGH_TRACED` blocks if `CHEAP_TRACED`
#: work pays for them. (cover-traced: cold node)
ENOUGH_TRACED = 24
CHEAP_TRACED = 1e8

# A finite horizon

#: One arrow changes at most this many of the lanes that share it. (cover-horizon: a short time)
LANES_OF_AN_ARROW = 128

# Splitting

#: The repeats of one population size. (cover-splitting: star(20))
REPEATS = 16
#: Repeats agree if their standard deviation is at most this share of their mean. (cover-splitting: four_column(4))
AGREEMENT = 0.5
#: Repeats that agree may all have missed a path that the scores neglect. The upper end allows for one more repeat that
#: is this many times the mean. (cover-splitting: cold node)
UNSEEN_REPEAT = 8
#: Repeats are skewed, so n of them tend to show too little spread. It is raised by this over n. (cover-splitting: fan)
SKEW = 4

# Random walkers

#: A walk is cut off after so many relaxation times more than the tolerance needs, unless that is beyond this share of a
#: mean walk. (cover-cooperation: every graph)
SPARE_RELAXATIONS = 2
LONGEST_CUT = 0.25
#: The chance that the bound on the relaxation time fails, through an unlucky first vector.
RELAXATION_RISK = 1e-3


def first_chains(n_nodes: int) -> int:
    """It is even, to keep two cores busy."""
    if n_nodes >= HUGE_GRAPH:
        return FEWEST_HUGE_CHAINS
    count = min(max(REPLICATE_SCALE / math.sqrt(n_nodes), FEWEST_REPLICATES), MOST_FIRST_REPLICATES)
    return 2 * round(count / 2)


def first_blocks(n_nodes: int) -> int:
    """Each block or bundle holds many runs or chains, so half as many will do."""
    return max(2 * round(first_chains(n_nodes) / 4), FEWEST_REPLICATES)
