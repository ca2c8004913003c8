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
    """A game with two strategies, to be passed in place of r.

    Mutants play one strategy and residents the other. Each node plays against its partners, which by default are the
    nodes with an edge to it, and its payoff sets its fitness. `compare`, `estimate`, `census`, `bounds` and
    `fpras_parameters` do not accept a game.

    Parameters
    ----------
    matrix : array_like of shape (2, 2)
        The payoffs ``[[a, b], [c, d]]``. A mutant gets a against a mutant and b against a resident. A resident gets c
        against a mutant and d against a resident.
    intensity : float
        The intensity of selection δ, which must not be negative. At 0 the game has no effect.
    payoffs : {"averaged", "accumulated"}, default "averaged"
        Whether a node's payoff is the mean or the sum over its partners. Either is weighted by the edges from the
        partners to the node.
    fitness : {"linear", "exponential"}, default "linear"
        Whether fitness is 1 + δ·payoff or exp(δ·payoff). A linear fitness must stay above 0 for every possible payoff.
    interaction : Graph, optional
        A graph in which an edge u → v makes u a partner of v. Its nodes are matched by label. By default it is the
        graph along which offspring spread.

    Attributes
    ----------
    matrix : tuple of tuple of float
        The payoff matrix.
    intensity, payoffs, fitness, interaction
        The arguments of the same names.
    benefit, cost : float or None
        The benefit and the cost of a game that was made by `donation`. For any other game they are None.
    is_swapped : bool
        True for a donation game in which the mutant is the defector.

    Raises
    ------
    ValueError
        If the matrix is not 2 by 2, a payoff is not finite, or the intensity is negative or infinite.

    See Also
    --------
    Game.donation : The donation game, given by its benefit and cost.
    cooperation : The critical benefit-to-cost ratio under weak selection.
    Fitness : Fitness that depends on the node.

    Examples
    --------
    >>> import morangraph as mg
    >>> stag_hunt = mg.Game([[4, 0], [3, 2]], intensity=0.5, fitness="exponential")
    >>> g = mg.graphs.cycle(6)

    One stag hunter among hare hunters fixes less often than a neutral mutant, whose probability is 1/6.

    >>> round(mg.fixation_probability(g, stag_hunt).value, 3)
    0.029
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
        """The donation game, in which the mutant is a cooperator.

        A cooperator pays a cost to give its partners a benefit. The resident is a defector, who pays and gives nothing.

        Parameters
        ----------
        benefit : float
            The benefit that a cooperator gives. A negative benefit models spite.
        cost : float, default 1.0
            The cost that a cooperator pays.
        intensity : float
            The intensity of selection δ, which must not be negative.
        payoffs : {"averaged", "accumulated", "shared"}, default "averaged"
            How benefits and costs are counted.

            - ``"averaged"``: a cooperator pays the cost once. A node receives the benefit times the share of its
              incoming weight that comes from cooperators.
            - ``"accumulated"``: a cooperator pays the cost and gives the benefit for each unit of its outgoing weight.
            - ``"shared"``: a cooperator pays the cost once, and divides the benefit among its outgoing edges in
              proportion to their weights.
        fitness : {"linear", "exponential"}, default "linear"
            Whether fitness is 1 + δ·payoff or exp(δ·payoff). A linear fitness must stay above 0 for every possible
            payoff.
        interaction : Graph, optional
            The graph along which benefits are given. Its nodes are matched by label. By default it is the graph along
            which offspring spread.

        Returns
        -------
        Game
            The game with the matrix ``[[benefit - cost, -cost], [benefit, 0]]``.

        Raises
        ------
        ValueError
            If the benefit, the cost or the intensity is not finite, or the intensity is negative.

        See Also
        --------
        cooperation_curve : Fixation probabilities in this game for a range of benefits.

        Examples
        --------
        >>> import morangraph as mg
        >>> game = mg.Game.donation(6, intensity=0.05)
        >>> game.matrix
        ((5.0, -1.0), (6.0, 0.0))

        Under death-Birth updating on a ring, this cooperator fixes more often than a neutral mutant.

        >>> mg.fixation_probability(mg.graphs.cycle(6), game, rule="dB").value > 1 / 6
        True
        """
        benefit = _finite("benefit", benefit)
        cost = _finite("cost", cost)
        game = cls(
            [[benefit - cost, -cost], [benefit, 0]], intensity=intensity, fitness=fitness, interaction=interaction
        )
        return changed(game, benefit=benefit, cost=cost, payoffs=check_choice("payoffs", payoffs, PAYOFFS))

    def swapped(self) -> "Game":
        """Exchange the two strategies, so that the resident's strategy is the one that invades.

        Returns
        -------
        Game
            The same game, in which the mutant plays the former resident's strategy and the resident the former
            mutant's.

        Examples
        --------
        >>> import morangraph as mg
        >>> mg.Game([[4, 0], [3, 2]], intensity=0.1).swapped().matrix
        ((2.0, 3.0), (0.0, 4.0))
        """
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
