"""What solving costs, as *work*: about nanoseconds on one core. These numbers change no answer."""

from .._model.structure import Structure

#: The exact solver: each node in each of the 2^N states, or each state that is left after merging by symmetry.
STATE_NODE = 30
MERGED_STATE = 10_000

#: The pair solver: each edge for each node. A node costs as much as `PAIR_NODE` edges.
PAIR_EDGE = 10
PAIR_NODE = 20

#: Following a distribution: one sparse product beside its entries, and one dense product for each cubed state.
FOLLOWED_STEP = 8000
SQUARED_STATE = 0.04
#: Listing one move of a chain.
LISTED_MOVE = 150
#: Finding the stationary distribution, for each move.
STATIONARY_MOVE = 3000
#: A larger chain is not squared, since a dense matrix is kept for each power of two of its time.
SQUARED_STATES = 2100
#: By default, a chain with more states is sampled and not followed.
FOLLOWED_STATES = 2**16
#: A distribution that needs more work than this to follow is refused.
MOST_FOLLOWING = 5e11


def pair_work(graph: Structure) -> float:
    return PAIR_EDGE * graph.n_nodes * (graph.n_edges + PAIR_NODE * graph.n_nodes)
