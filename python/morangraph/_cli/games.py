"""The options that describe a game."""

from dataclasses import dataclass, replace
from typing import Annotated

import numpy as np
import typer

from .._graph import Graph, assemble, structure
from .._model.game import PAYOFFS, Game, changed
from .messages import say
from .source import Loading
from .values import Numbers


@dataclass
class Playing:
    """How payoffs come about, and how they act."""

    intensity: Annotated[
        float | None, typer.Option("--intensity", metavar="X", help="The intensity of selection in a game.")
    ] = None
    payoffs: Annotated[
        str | None,
        typer.Option(
            "--payoffs",
            metavar="KIND",
            help=f"How payoffs from several partners combine: {', '.join(PAYOFFS)}. By default averaged.",
        ),
    ] = None
    exponential: Annotated[
        bool,
        typer.Option(
            "--exponential", help="Use the fitness exp(intensity * payoff) instead of 1 + intensity * payoff."
        ),
    ] = False
    interaction: Annotated[
        str | None,
        typer.Option(
            "--interaction",
            metavar="GRAPH",
            help="A separate graph on which the game is played, read with the same options.",
        ),
    ] = None

    @property
    def fitness(self) -> str:
        return "exponential" if self.exponential else "linear"

    def interaction_graph(self, loading: Loading, network: Graph | None) -> Graph | None:
        """If only the largest component of the `network` is used, this is cut to that too."""
        if self.interaction is None:
            return None
        beside = [structure(network).name or ""] if network else []
        givers = replace(loading, largest_component=False).graph(self.interaction, beside)
        return _within(givers, network) if network and loading.largest_component else givers


@dataclass
class GameChoice(Playing):
    game: Annotated[
        str | None,
        typer.Option(
            "--game",
            metavar="A,B,C,D",
            help="Instead of -r: a payoff matrix. A mutant gets A against a mutant and B against a resident. "
            "A resident gets C against a mutant and D against a resident.",
        ),
    ] = None
    donation: Annotated[
        float | None,
        typer.Option("--donation", metavar="B", help="Instead of -r: the donation game with this benefit."),
    ] = None
    cost: Annotated[float | None, typer.Option("--cost", metavar="C", help="The cost of a donation, by default 1.")] = (
        None
    )
    swapped: Annotated[bool, typer.Option("--swapped", help="Swap the strategies of mutant and resident.")] = False

    def chosen_game(self) -> Game | None:
        """Without its interaction graph."""
        if self.cost is not None and self.donation is None:
            raise ValueError("--cost applies only to the donation game; give its benefit with --donation")
        if self.game is None and self.donation is None:
            if self.intensity is not None or self.payoffs or self.exponential or self.interaction or self.swapped:
                raise ValueError("an option for games was given, so choose a game with --game or --donation")
            return None
        if self.game is not None and self.donation is not None:
            raise ValueError("--game and --donation each give the whole game; choose one")
        if self.intensity is None:
            raise ValueError("a game needs an intensity of selection, as in --intensity 0.01")
        payoffs = self.payoffs or "averaged"
        if self.donation is not None:
            cost = 1.0 if self.cost is None else self.cost
            game = Game.donation(self.donation, cost, intensity=self.intensity, payoffs=payoffs, fitness=self.fitness)
        elif len(cells := Numbers("--game", [self.game or ""])) == 4:
            game = Game([cells[:2], cells[2:]], intensity=self.intensity, payoffs=payoffs, fitness=self.fitness)
        else:
            raise ValueError(f"--game needs the four payoffs of a 2 by 2 matrix, as in 3,0,5,1, and not {len(cells)}")
        return game.swapped() if self.swapped else game

    def with_interaction(self, game: Game, loading: Loading, network: Graph | None) -> Game:
        return changed(game, interaction=self.interaction_graph(loading, network))


def _within(givers: Graph, network: Graph) -> Graph:
    """Without the nodes that are not in the largest component. If that is all of them, the labels are at fault."""
    kept = np.array([structure(network).index(label) is not None for label in givers.nodes])
    if kept.all() or kept.sum() < 2:
        return givers
    say(f"note: {(~kept).sum():,} nodes of the interaction graph are outside the largest component, and are left out")
    sources, targets, weights = structure(givers).arrays()
    places = np.cumsum(kept) - 1
    inside = kept[sources] & kept[targets]
    labels = tuple(givers.nodes[node] for node in np.flatnonzero(kept))
    parts = structure(givers)
    edits = (*parts.edits, f"nodes of the graph's largest component: {len(labels):,} of {givers.n_nodes:,}")
    return assemble(
        labels, places[sources[inside]], places[targets[inside]], weights[inside], parts.name, parts.reading, edits
    )
