"""The questions that each method can serve."""

import math

from .._model.fitness import Fitness
from .._model.question import Question
from .._support.advice import advice


class UnfitMethodError(ValueError):
    """The method that was asked for does not serve this question."""

    def __reduce__(self) -> tuple[type, tuple[object, ...]]:
        return ValueError, self.args  # a pickle names nothing private


#: For each method that cares: the types that may be ahead, and what that asks of r and of a `Fitness`.
_AHEAD = {
    "neutral": (("equal",), "r = 1", "the two types to be equally fit on every node"),
    "ancestral": (
        ("mutants", "residents"),
        "a finite r other than 1",
        "one type to be fitter on some node and less fit on none",
    ),
    "traced": (("mutants", "equal"), "an r of at least 1", "mutants to be less fit on no node"),
    "splitting": (("residents",), "an r below 1", "mutants to be less fit on some node and fitter on none"),
}


def _fault(name: str, question: Question, is_timed: bool) -> str | None:
    if (question.game or question.is_mixture) and name not in ("auto", "exact", "sliced", "runs"):
        return "cannot serve a game" if question.game else "cannot serve a mixture of rules"
    if name == "traced" and not is_timed:
        if question.ahead != "neither":
            return "gives a probability only for a fitness that favours each type somewhere"
        return "gives no probability where parents compete for a vacancy" if question.contest == "compete" else None
    if name == "traced" and question.clock == "changes":
        return "does not see most changes, and cannot count them"
    if name in _AHEAD:
        ahead, of_r, of_fitness = _AHEAD[name]
        if question.ahead not in ahead or (name == "ancestral" and question.advantage == math.inf):
            return f"needs {of_fitness}" if isinstance(question.r, Fitness) else f"needs {of_r}, not {question.ratio:g}"
    return None


def has_dual(question: Question) -> bool:
    """Whether the mutants' own fate can be read from lineages that run backward in time."""
    return question.has_lineages and question.ahead in ("mutants", "equal")


def is_fit(name: str, question: Question, *, is_timed: bool) -> bool:
    return _fault(name, question, is_timed) is None


def require_fit(name: str, question: Question, *, is_timed: bool) -> None:
    if fault := _fault(name, question, is_timed):
        raise UnfitMethodError(f"the method {name!r} {fault}; " + advice('use `method="auto"`'))
