"""The values of a cooperation curve at one benefit."""

from collections.abc import Callable
from typing import Any

import numpy as np

from ..._model.game import Game
from ..._questions.abundance import abundance
from ..._questions.answer import Answer
from ..._questions.probability import fixation_probability
from ..._support.progress import Report
from .crossing import Lead

#: The units of progress for each value.
_UNITS = 1000


class Values:
    """Computes the values at one benefit after another, each with a seed of its own."""

    def __init__(
        self, graph: Any, game_at: Callable[[float], Game], mutation: float | None, seed: int, options: dict[str, Any]
    ) -> None:
        self._graph = graph
        self._game_at = game_at
        self._mutation = mutation
        self._seeds = np.random.default_rng(seed)
        self._options = options
        self._report: Report | None = None
        self._done = 0
        self._total = 0

    def expect(self, n_benefits: int, report: Report | None) -> None:
        self._total = _UNITS * n_benefits * (2 if self._mutation is None else 1)
        self._report = report

    def finish(self) -> None:
        if self._report:
            self._report(self._total, self._total)

    def at(self, benefit: float) -> tuple[Lead, dict[str, float], bool]:
        """The lead of cooperation, the cells of the row, and whether they have converged."""
        game = self._game_at(benefit)
        if self._mutation is not None:
            share = self._compute(abundance, game, self._mutation, absolute_tolerance=self._options["tolerance"] / 2)
            return (
                Lead(benefit, share.value - 0.5, share.low - 0.5, share.high - 0.5),
                _cells("abundance", share),
                share.converged,
            )
        absolute = self._options["tolerance"] / self._graph.n_nodes
        cooperator, defector = (
            self._compute(fixation_probability, each, absolute_tolerance=absolute) for each in (game, game.swapped())
        )
        lead = Lead(
            benefit, cooperator.value - defector.value, cooperator.low - defector.high, cooperator.high - defector.low
        )
        cells = _cells("cooperator", cooperator) | _cells("defector", defector)
        return lead, cells, cooperator.converged and defector.converged

    def _compute(self, function: Callable[..., Answer], *arguments: object, **more: object) -> Answer:
        shown = 0

        def show(done: int, total: int) -> None:
            nonlocal shown
            shown = max(shown, (_UNITS - 1) * done // total)
            if self._report:
                self._report(self._done + shown, self._total)

        found = function(self._graph, *arguments, seed=self._seeds, progress=show, **self._options, **more)
        self._done += _UNITS
        return found


def _cells(name: str, found: Answer) -> dict[str, float]:
    return {name: found.value, f"{name}_low": found.low, f"{name}_high": found.high}
