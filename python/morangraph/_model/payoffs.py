"""What a game comes to on one graph."""

from decimal import ROUND_FLOOR
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._support.advice import advice, argument
from .._support.digits import context
from .._support.errors import GraphError
from .._support.floats import Floats
from .._support.text import shown
from .._support.warning import warn
from .game import Game
from .structure import Structure, from_arrays


class Payoffs(NamedTuple):
    """A payoff is a mean over a node's partners, so it follows from its values if all of them are of one type."""

    #: Each edge makes its source a partner of its target, with a weight. No node is its own partner.
    sources: NDArray[np.uint32]
    targets: NDArray[np.uint32]
    weights: Floats
    #: The intensity times the payoff: by node, by its own type, and by that of its partners. Residents come first.
    ends: Floats
    is_exponential: bool
    #: Whether the partners are the neighbours in the graph, so that they have its symmetry.
    follows_graph: bool

    def swapped(self) -> "Payoffs":
        """The two types change places."""
        return self._replace(ends=np.ascontiguousarray(self.ends[:, ::-1, ::-1]))


def given_and_paid(interaction: Structure, payoffs: str) -> tuple[Floats, Floats]:
    """What a cooperator gives along each edge, in units of b; and what it pays on each node, in units of c."""
    n = interaction.n_nodes
    sources, targets, weights = interaction.arrays()
    if payoffs == "accumulated":
        return weights, np.bincount(sources, weights, n).astype(np.float64)
    ends = targets if payoffs == "averaged" else sources
    weights = weights / weights.max(initial=0)
    return weights / np.bincount(ends, weights, n)[ends], np.ones(n)


def on_the_nodes_of(graph: Structure, interaction: Structure) -> Structure:
    """The interaction graph, with its nodes in the order of the other."""
    places = [graph.index(label) for label in interaction.nodes]
    if None in places:
        raise GraphError(
            f"{places.count(None):,} of the interaction graph's nodes, such as "
            f"{shown(interaction.nodes[places.index(None)])}, are not in the graph, whose labels include "
            f"{', '.join(map(shown, graph.labels[:3]))}; the nodes of the two graphs are matched by label"
        )
    if missing := graph.n_nodes - len(places):
        warn(
            f"{missing:,} of the nodes are not in " + argument("interaction") + ", so they have no partners in the game"
        )
    sources, targets, weights = interaction.arrays()
    indices = np.array(places, dtype=np.uint32)
    return from_arrays(graph.labels, indices[sources], indices[targets], weights)


def payoffs_of(game: Game, graph: Structure, interaction: Structure | None) -> Payoffs:
    partners = graph if interaction is None else on_the_nodes_of(graph, interaction)
    sources, targets, _ = partners.arrays()
    given, paid = given_and_paid(partners, game.payoffs)
    is_loop = sources == targets
    is_kept = ~is_loop & (given > 0)
    from_itself, from_others = (
        np.bincount(targets[edges], given[edges], graph.n_nodes) for edges in (is_loop, is_kept)
    )
    # The payoff for one unit of partners and the cost, by the node's own type and then by its partner's.
    if game.benefit is None or game.cost is None:
        matrix = np.array(game.matrix)[::-1, ::-1]
        costs = np.zeros(2)
    else:
        cooperates = np.array([1.0, 0.0] if game.is_swapped else [0.0, 1.0])
        matrix = np.tile(game.benefit * cooperates, (2, 1))
        costs = game.cost * cooperates
    with np.errstate(over="ignore", invalid="ignore"):
        own = np.outer(from_itself, matrix.diagonal()) - np.outer(paid, costs)
        payoffs = own[:, :, None] + from_others[:, None, None] * matrix
        ends = game.intensity * payoffs
    if game.fitness == "linear" and ends.min() <= -1:
        raise _too_intense(game, graph, payoffs)
    follows_graph = interaction is None or (interaction.engine == graph.engine and interaction.labels == graph.labels)
    return Payoffs(
        sources[is_kept], targets[is_kept], given[is_kept], ends, game.fitness == "exponential", follows_graph
    )


def _too_intense(game: Game, graph: Structure, payoffs: Floats) -> ValueError:
    node = int(payoffs.min(axis=(1, 2)).argmin())
    least = float(payoffs.min())
    limit = float(context(6, ROUND_FLOOR).create_decimal(repr(-1 / least)))
    return ValueError(
        f"the node {shown(graph.labels[node])} can have the payoff {least:g}, which gives a linear fitness of "
        f"{1 + game.intensity * least:g}, but fitness must be above 0; "
        + advice(f'keep `intensity` below {limit:g}, or use `fitness="exponential"`')
    )
