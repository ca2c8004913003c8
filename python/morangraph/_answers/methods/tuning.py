"""Every number that decides how work is planned. None of them can make an interval false.

*Work* is counted by the engines, and priced here in about nanoseconds on one core. The prices are fitted to the groups
`probability`, `choice` and `time-choice` of the benchmarks.
"""

import math

from ..._model.question import Question

#: The work that is safely done in a second, where a method must be chosen before the time limit is near.
SECOND = 2e8

# The scheduler
#: A smaller round would spend too much of its time between rounds.
SMALLEST_ROUND = 3e6
#: So much work is soon over, whatever comes of it.
SHORT_WORK = 3e8
#: A round adds this share to a method's work until its finding is steady. More would overshoot the end of a burn-in.
EARLY_GROWTH = 0.3
#: After that it adds at most this share, since a time limit loses the last round; and at most that while it is short.
GROWTH, SHORT_GROWTH = 0.5, 7
#: Where every round has a fixed cost, it may double the work to be this many times the least round.
WORTHWHILE = 8
#: A round takes this share of the forecast, since it cannot be taken back. If that would leave too little for another,
#: it takes all, and that share of the work so far besides.
CAUTION, MARGIN = 0.85, 0.03
#: A method that has nothing steady to show may spend this many times the work of the one that has most to show.
STAKE = 2
#: A method that cannot tell what it needs is taken to need this many times what it has spent.
DOUBT = 8
#: A forecast may be too high by this many times the relative half-width of the finding behind it.
HOPE = 4
#: While other methods wait, a round is given up at this many times its planned work.
OVERRUN = 8
#: The user is told a forecast only if it is within this factor of the one before it.
SURE_WITHIN = 2
#: What a method is taken to need before it is tried. Exact answers that cost less come first.
OPENING = {"runs": 2e7, "ancestral": 5e7, "splitting": 2e8}
#: A round with less work than this is not worth starting threads for, and with less than that, sending to workers.
WORTH_THREADS, WORTH_SENDING = 4e5, 1e7
#: An executor gets this many tasks for each that it can have in flight.
TASKS_A_PLACE = 2

# Exact answers: for each edge in the search for symmetry, each node of each state, and each merged state
SEARCH, STATE_NODE, MERGED_STATE = 100, 30, 10_000

# Plain runs
#: A first guess at a run, for each node.
RUN_NODE = 100
#: The runs of the first round, which are also the fewest; and the most that a round adds, as a share of all before it.
#: The first runs may all have died at once, and then say little about the price of the next.
FIRST_RUNS, RUNS_GROWTH = 16, 3
#: The limit on a round is shared among this many runs, since those that are cut off seldom come alone.
LONG_RUNS = 4
#: The squared coefficient of variation of the fixation time, until the runs show it.
USUAL_SPREAD = 0.1
#: More runs than this are never begun without a time limit.
HOPELESS_RUNS = 1e14
#: Early stopping may take this share of the tolerance.
BIAS_SHARE = 0.01

# Ancestral chains
#: For each node in each stretch of a chain.
CHAIN_NODE = 15
#: In generations: the first round, and the longest. Time is free where no lineage can move, as in a root of one node.
FIRST_GENERATIONS, MOST_GENERATIONS = 4.0, 1e40
#: A round is at most this many times as long as all before it, whose price for a generation it relies on.
GENERATIONS_GROWTH = 16
#: The window begins afresh while the gap is above this share of the half-width that is allowed. Below it, the work
#: that would drown the gap is less than the work that the window holds.
GAP_SHARE = 0.5
#: Once the gap is below this share of the value, the chains show their noise and the length of the burn-in.
NEARLY_CLOSED = 0.03
#: The rest of the burn-in over what has been spent: before the gap has nearly closed, and after.
BURN_IN_LEFT, LAST_OF_BURN_IN = 4, 0.3
#: More chains give a surer spread and keep more cores busy. They are added once the window is this many burn-ins long,
#: and longer in proportion to their number; at least so many at a time; and up to so many, or nodes in all,
#: as long as each has a smallest round to itself.
WIDEN_AFTER, LEAST_ADDED, MOST_CHAINS, MOST_CELLS = 8, 8, 256, 1_000_000
#: For bundles: the arrows in a generation for each node, and the factor on the variance that comes of sharing them.
ARROWS_A_NODE, BUNDLE_INFLATION = 3.0, 1.5
#: From this many lineages a set all but never falls to one, so the residents' chains would see nothing.
MANY_LINEAGES = 15
#: Up to this N·(1 − r) the residents' chains are tried before splitting, and beyond it after. The second gets a turn
#: only when the other methods would take that much more work.
NEARLY_NEUTRAL, SECOND_CHOICE = 10, 5e9

# Sliced runs
#: The runs or chains in the bits of a register.
LANES = 256
#: The arrows drawn for each that a lane takes.
ARROWS_A_STEP = 2.5
#: A block fills its lanes and then waits for the last of them, which costs as much as this many fixations.
BLOCK_OVERHEAD = 600
#: The fewest blocks in a later round, and the most.
FEWEST_BLOCKS, MOST_BLOCKS = 2, 1024
#: Beyond so many in a round, a block is worth making this large before there are more of them.
ENOUGH_BLOCKS, LARGE_BLOCK = 8, 8000
#: The first round of a time may be this many times the least that it could be, since a time limit may lose it.
FIRST_GROWTH = 3
#: Plain runs take this share of the work guessed from them before the guess is believed.
SCOUTING = 0.05
#: If their steps are not known, a sliced fixation is guessed to take this many times less work. A lower guess leaves a
#: large network to plain runs for long, since the first round of sliced runs then looks too large to risk.
USUAL_SLICED_GAIN = 64
#: For a probability, the runs of each of the first blocks.
FIRST_BLOCK_RUNS = 8 * LANES

# The survey of how long a run can last
#: Until it is done, it gets this share of the work of the methods that sample.
SURVEY_SHARE = 0.5
#: The measurements of each kind in all, and those that come first. On most graphs those show that no more are needed.
MEASURES, FIRST_MEASURES = 8, 2
#: The share of their age that each stretch adds to the chains that are to meet.
MEETING_GROWTH = 0.3
#: The windows of a pilot in the time that those chains took.
PILOT_WINDOWS = 8
#: Where lineages cannot measure it, the plain runs from each kind of start.
PROBES_OF_A_KIND = 12
#: Without a time limit, this much work is spent before runs that are too rare to see are given up as such.
PATIENT_WORK = 1e10
#: Lineages can follow any advantage up to this, which no digit can tell from inf.
MOST_ADVANTAGE = 1e300

# Traced runs. A *span* is the fixation time.
#: Each window costs about three draws a node to begin, so it should hold this many; but a long one measures a run
#: coarsely, and keeps lanes waiting. So there are between so many in a span.
WINDOW_DRAWS, WINDOWS_A_SPAN = 12, (1, 8)
#: Where most runs are brief and a few long, the span misleads. So from round to round a window shrinks by at most this
#: factor, which bounds the rise in a generation's price; and the longest run so far lasts at most so many windows.
WINDOW_SHRINKS, MOST_WINDOWS = 4, 64
#: In spans: the least for which a block begins runs, and about what its last runs then cost.
LEAST_SPANS, USUAL_DRAIN = 2.0, 2.0
#: The fewest blocks in a round. On a large network these few are most of a job. A job that ends on so few tends to end
#: just when none has met a long wait, so a round makes up `ENOUGH_TRACED` if this much work pays for it.
FEWEST_TRACED, CHEAP_TRACED = 6, 1e8
#: A few blocks show their spread poorly. So up to this many, a block need only be so many times as long as that last
#: part; beyond it, that many times.
ENOUGH_TRACED, SHORT_BLOCK, LONG_BLOCK = 24, 5, 16
#: Guesses until a round has shown them: the squared relative error that a span of one block leaves, and the factor on
#: the pilot's work that thinning costs.
SPAN_VARIANCE, THINNING_COST = 0.02, 2.0
#: The light edges into a node are drawn this often in a span, unless that is more than the pilot drew for each node.
FLOOR = 100
#: The borders are thinned too if sharing arrows multiplies the variance by this much, and the sample must still grow by
#: that factor, so that little is lost with it.
MUCH_ALIKE, FAR_TO_GO = 2, 4
#: They get so many thinned arrows for each draw before. With the lineages that those begin, work rises by that factor.
BORDER_DRAWS, BORDER_COST = 1.3, 2.5
#: The registers of 256 runs that a block may have. A window needs so many draws for each, or its runs would cost more
#: than its arrows. Their states must also fit in so many bytes, about what the cache holds.
REGISTERS, REGISTER_DRAWS, STATE_BYTES = (2, 4, 8), 2000, 16 << 20

# Splitting
#: The repeats of a round, the first population, and the factor by which it grows.
REPEATS, FIRST_POPULATION, POPULATION_GROWTH = 16, 64, 4
#: The population is only doubled if the repeats are within this factor of agreeing.
NEARLY_AGREEING = 1.6
#: The memory of one repeat, and what a run takes beside its cells.
REPEAT_BYTES, RUN_BYTES = 1 << 28, 64
#: The work spent on the scores, at least and for each node; and the tolerance that sets their burn-in.
SCORING, SCORING_NODE, SCORE_TOLERANCE = 2e7, 3e4, 0.1
#: A node that was seen vacant less often than this gets its score from its neighbours.
SELDOM_VACANT = 30

# sweep
#: A row of a graph with at most this many edges is not worth sharing among threads, while other rows wait.
SMALL_JOB = 1000

# time_distribution
#: By default it is exact if the chain has at most so many states, and following it takes at most so much work. More
#: work than the last is refused.
FOLLOWED_STATES, WORTH_FOLLOWING, MOST_FOLLOWING = 2**16, 1e10, 5e11
#: A count of time, and each move in it; and a product of two dense matrices, for each cubed state.
FOLLOWED_STEP, FOLLOWED_MOVE, SQUARED_STATE = 8000, 1.5, 0.04
#: The most states of a chain that is squared. Each power of two of its time is kept as a dense matrix.
SQUARED_STATES = 2100
#: The runs of a round at most, whose fixations are in memory at once.
MOST_RECORDED = 2**20
#: No more runs are begun once this share of the time limit is used, so that those under way can end.
LAST_START = 0.85

# cooperation
#: The walks of a block; the blocks of the first round; and the work of a step.
BLOCK_WALKS, FIRST_WALK_BLOCKS, WALK_STEP = 256, 16, 12
#: The search for the relaxation time ends after so many products, or so many edges in all of them.
MOST_PRODUCTS, MOST_PRODUCT_EDGES = 50_000, 4e9

# compare
#: The default r where they are solved. Where they are sampled, the one below 1 has about this N·(1 − r).
SOLVED_FITNESSES, SAMPLED_FITNESSES, HANDICAP_IN_ALL = (0.5, 0.9, 1.1, 1.5, 2.0, 4.0), (1.1, 1.5, 2.0), 4
#: Exact values give sure verdicts and crossings, so they are preferred up to this much work.
WORTH_SOLVING = 3e9
#: The work that the default r share, and as much again for their times. Where they are solved, each may take it.
COMPARISON_WORK = 5e9
#: The slope is left out if one product of the pair solver has more terms than this. Each node adds as many terms as
#: so many edges, and the whole solve costs so much for each term.
MOST_PAIR_TERMS, PAIR_NODE, PAIR_TERM = 1e8, 20, 10


def pair_terms(n: int, edges: int) -> float:
    return n * (edges + PAIR_NODE * n)


def runs_handicap(n: int) -> float:
    """Unless residents are ahead, plain runs seldom win, and give nothing for single nodes. So they wait this long."""
    return 1e10 + 2e5 * n


def most_logged(n: int) -> int:
    """The arrows in memory for each window, at 8 bytes each."""
    return max(4 << 20, 24 * n)


def registers(draws: float, n: int) -> int:
    """For windows of so many `draws`."""
    most = min(draws / REGISTER_DRAWS, STATE_BYTES / (n * LANES // 8))
    return max((count for count in REGISTERS if count <= most), default=REGISTERS[0])


def first_chains(n: int) -> int:
    """Few chains give a poor spread, but on a large graph each has a costly burn-in."""
    return 32 if n <= 100 else 16 if n <= 1000 else 8 if n <= 50_000 else 6


def first_bundles(n: int) -> int:
    return 16 if n <= 200 else 8


def first_blocks(n: int) -> int:
    return 16 if n <= 500 else 8


def plain_draw(question: Question) -> float:
    if not question.process.is_even:
        return 9.0
    match question.contest:
        case "add":
            return 4.0
        case "compete":
            return 7.0


def lineage_draw(n: int) -> float:
    """This and the next two prices rise as the tables leave the cache."""
    return 30 * min(1 + n / 2e5, 1.6)


def bundle_arrow(question: Question) -> float:
    beyond_the_cache = min(1 + question.graph.n_nodes / 2e4, 4)
    match question.contest:
        case "add":
            return 5 * beyond_the_cache
        case "compete":
            return 12 * beyond_the_cache


def sliced_arrow(n: int, edges: int) -> float:
    return 4 * min(1 + (n + edges / 8) / 1e4, 4)


def rivals(question: Question) -> float:
    """The factor on the price of an arrow for the further parents that it draws."""
    match question.contest:
        case "add":
            return 1.0
        case "compete":
            return 1 + 4 * min(question.advantage - 1, question.graph.n_edges / question.graph.n_nodes)


def waited_for(question: Question, draws: float) -> float:
    """The higher floors that the nodes which runs waited for share out, from the pilot's `draws` in a generation.

    Where parents compete, a floor must reach 2 to thin a node's vacancies. There, draws beyond one a node are only the
    overhead of short windows.
    """
    match question.contest:
        case "add":
            return 0.3 * draws
        case "compete":
            return 1.5 * min(draws, question.graph.n_nodes)


def idle_arrows(n: int) -> float:
    """A lane idles for half a batch after each run, and beginning the next costs an arrow for each lane."""
    return LANES + max(n / 4, 128)


def first_block_runs(spread: float) -> float:
    """The cost of a block of one run a lane, in mean runs. It lasts as long as its longest, by the squared `spread`."""
    return LANES * (1.2 + 4 * math.sqrt(spread))


def sliced_inflation(question: Question) -> float:
    """The factor on the variance from sharing arrows. It is largest under strong selection on a small graph."""
    return 1.5 + 50 * (1 - 1 / question.advantage) / math.sqrt(question.graph.n_nodes + 100)


def first_split_run(n: int) -> float:
    """A guess at the work for each run of splitting's population, before a round has shown it."""
    return min(1e3 * n, OPENING["splitting"] / (REPEATS * FIRST_POPULATION))
