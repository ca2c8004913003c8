"""A game between the two types, which stands in for r."""

import math
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .._support.advice import argument
from .._support.arguments import check_choice, check_real
from .._support.public import public
from .._support.results import Record

PAYOFFS = ("averaged", "accumulated", "shared")
FORMS = ("linear", "exponential")

Matrix = tuple[tuple[float, float], tuple[float, float]]


@public
@dataclass(frozen=True, eq=False, repr=False, init=False)
class Game(Record):
    """A game that each node plays with its partners, and whose payoff sets its fitness. Give it in place of r.

    Args:
        matrix: [[a, b], [c, d]]. A mutant gets a against a mutant and b against a resident. A resident gets c against a
            mutant and d against a resident.
        intensity: The intensity of selection, δ. With 0 the game has no effect.
        payoffs: "averaged" takes the mean over a node's partners, by the weights of the edges from them. "accumulated"
            takes the sum.
        fitness: "linear" is 1 + δ·payoff, which must stay above 0. "exponential" is exp(δ·payoff).
        interaction: The graph whose edge u → v makes u a partner of v, matched by label. By default it is the graph
            along which offspring spread.

    Attributes:
        benefit, cost: Those of a donation game. For any other game they are None.
        is_swapped: For a donation game, whether the mutant is the defector.

    Raises:
        ValueError: The matrix is not 2 by 2 or not finite, or the intensity is negative.
    """

    matrix: Matrix
    intensity: float
    payoffs: str
    fitness: str
    interaction: Any
    benefit: float | None = field(metadata={"usual": None})
    cost: float | None = field(metadata={"usual": None})
    is_swapped: bool = field(metadata={"usual": False})

    def __init__(
        self,
        matrix: ArrayLike,
        *,
        intensity: float,
        payoffs: str = "averaged",
        fitness: str = "linear",
        interaction: Any = None,
    ) -> None:
        if check_choice("payoffs", payoffs, PAYOFFS) == "shared":
            raise ValueError("only the donation game has shared payoffs; choose averaged or accumulated ones")
        vars(self).update(
            matrix=_checked_matrix(matrix),
            intensity=check_intensity(intensity),
            payoffs=payoffs,
            fitness=check_choice("fitness", fitness, FORMS),
            interaction=interaction,
            benefit=None,
            cost=None,
            is_swapped=False,
        )

    @classmethod
    def donation(
        cls,
        benefit: float,
        cost: float = 1.0,
        *,
        intensity: float,
        payoffs: str = "averaged",
        fitness: str = "linear",
        interaction: Any = None,
    ) -> "Game":
        """The game in which a mutant is a cooperator, who pays a cost to give its partners a benefit.

        Args:
            benefit: What a cooperator gives. A negative benefit is spite.
            cost: What a cooperator pays.
            intensity: The intensity of selection, δ.
            payoffs: "averaged": a node gets the benefit times the share of cooperators among the edges into it, and a
                cooperator pays the cost once. "accumulated": a cooperator gives and pays for each unit of weight of the
                edges out of it. "shared": it pays once, and shares the benefit among those edges.
            fitness: "linear" is 1 + δ·payoff, which must stay above 0. "exponential" is exp(δ·payoff).
            interaction: The graph along which benefits are given, matched by label.
        """
        benefit = _finite("benefit", benefit)
        cost = _finite("cost", cost)
        game = cls(
            [[benefit - cost, -cost], [benefit, 0]], intensity=intensity, fitness=fitness, interaction=interaction
        )
        return changed(game, benefit=benefit, cost=cost, payoffs=check_choice("payoffs", payoffs, PAYOFFS))

    def swapped(self) -> "Game":
        """The same game with the two strategies exchanged, so that the resident's strategy invades the mutant's."""
        (a, b), (c, d) = self.matrix
        return changed(self, matrix=((d, c), (b, a)), is_swapped=self.benefit is not None and not self.is_swapped)

    def __hash__(self) -> int:
        return hash((self.matrix, self.intensity, self.payoffs, self.fitness))

    def __repr__(self) -> str:
        settings = f"intensity={self.intensity!r}, payoffs={self.payoffs!r}, fitness={self.fitness!r}"
        if self.interaction is not None:
            settings += f", interaction={self.interaction!r}"
        if self.benefit is None:
            return f"Game({[list(row) for row in self.matrix]}, {settings})"
        return f"Game.donation({self.benefit!r}, {self.cost!r}, {settings})" + (".swapped()" if self.is_swapped else "")


def changed(game: Game, **fields: object) -> Game:
    """A copy with these fields, which must be valid."""
    copy = object.__new__(Game)
    vars(copy).update(vars(game), **fields)
    return copy


def description(game: Game) -> str:
    """Such as "donation game with b = 6 and c = 1, intensity 0.025"."""
    if game.benefit is None:
        parts = ["game " + ",".join(f"{payoff:g}" for row in game.matrix for payoff in row)]
    else:
        parts = [f"donation game with b = {game.benefit:g} and c = {game.cost:g}"]
    if game.is_swapped:
        parts.append("a defector invades")
    parts.append(f"intensity {game.intensity:g}")
    if game.payoffs != "averaged":
        parts.append(f"{game.payoffs} payoffs")
    if game.fitness != "linear":
        parts.append(f"{game.fitness} fitness")
    return ", ".join(parts)


def check_intensity(intensity: object) -> float:
    if not 0 <= (value := check_real("intensity", intensity)) < math.inf:
        raise ValueError(argument("intensity") + f" must be finite and not negative, not {value!r}")
    return value


def _finite(name: str, value: object) -> float:
    if not math.isfinite(number := check_real(name, value)):
        raise ValueError(f"the {name} must be finite, not {number!r}")
    return number


def _checked_matrix(matrix: ArrayLike) -> Matrix:
    cells = np.array(matrix, dtype=object)
    if cells.shape != (2, 2):
        raise ValueError(f"the matrix of a game must be 2 by 2, as in [[3, 0], [5, 1]], not of the shape {cells.shape}")
    a, b, c, d = (_finite("payoff", cell) for cell in cells.flat)
    return (a, b), (c, d)
