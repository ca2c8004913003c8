"""The equations of neutral drift."""

from collections.abc import Hashable

import numpy as np
from numpy.typing import NDArray

from .. import _core
from .._model.model import Model
from .._model.rules import chances_of, check_one_rule
from .._model.structure import Memo, Structure
from .._support.advice import message_of
from .._support.arguments import check_choice
from .._support.errors import ConvergenceError
from .._support.progress import Progress, Report, reporter
from .._support.results import read_only

METHODS = ("auto", "gauss-seidel", "elimination")
#: The relative error allowed for in a solved probability: twenty times what the solver's runs may differ by.
SOLVER_ERROR = 2e-10
#: By rule and method: the logarithms, or the reason why they were not found.
_SOLVED = Memo[tuple[str, str], NDArray[np.float64] | str]()
_DRIFTS = Memo[Hashable, NDArray[np.float64]](latest_only=True)


def log_neutral(
    g: Structure, rule: str = "Bd", progress: Progress = None, method: str = "auto", threads: int | None = None
) -> NDArray[np.float64]:
    """The logarithms of the neutral probabilities, read-only. The graph remembers them, or the failure to find them."""
    key = check_one_rule(rule, "the neutral solver"), check_choice("method", method, METHODS)
    with reporter(progress, "Neutral probabilities") as report:

        def solve() -> NDArray[np.float64] | str:
            try:
                return read_only(_core.neutral(g.engine, rule, method, threads, report))
            except ConvergenceError as error:
                return message_of(error)

        is_known = _SOLVED.has(g, key)
        outcome = _SOLVED.get(g, key, solve)
        if report and is_known and not isinstance(outcome, str):
            report(1, 1)
    if isinstance(outcome, str):
        raise ConvergenceError(outcome)
    return outcome


def log_drift(model: Model, progress: Report | None, threads: int | None) -> NDArray[np.float64]:
    """The same if both types pushed as the less fit one does. With one r, that is neutral drift.

    Without lineages there is no such type. Then it is the neutral drift of one of the rules, and only a rough guide.
    """
    if model.engine.weak_type_drifts_plainly or not model.has_lineages:
        return log_neutral(model.graph, next(iter(chances_of(model.rule))), progress, threads=threads)
    return _DRIFTS.get(
        model.graph,
        (model.rule, model.fitness_key),
        lambda: read_only(_core.weak_drift(model.engine, threads, progress)),
    )
