"""What the commands that work to a tolerance share."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

from .._questions.answer import SOLVED, Answer
from .._questions.probability import ProbabilityResult
from .._sampling.goal import check_goal
from . import options
from .tables import table
from .wording import fitness, setting


@dataclass
class Asking:
    start: options.Start = None
    tolerance: options.Tolerance = 0.01
    max_seconds: options.MaxSeconds = None
    seed: options.Seed = None
    rule: options.Rule = "Bd"
    threads: options.Threads = None
    scheduler: options.Scheduler = None

    def __post_init__(self) -> None:
        """A slip is refused before the graph is read, and every r gets the same seed."""
        self.seed = check_goal(self.tolerance, self.max_seconds, self.seed).seed

    def arguments(self) -> dict[str, Any]:
        """Those that a function takes just as they were given."""
        return {name: getattr(self, name) for name in ("tolerance", "max_seconds", "seed", "rule", "threads")}


@dataclass
class SweepAsking(Asking):
    rule: options.Rules = None  # type: ignore[assignment]


@dataclass
class OneRuleAsking(Asking):
    rule: options.OneRule = "Bd"


def method_cell(result: Any) -> str:
    return f"{result.method}{'' if result.converged else ', not converged'}"


def heading(results: Sequence[Any]) -> str:
    sampled = any(result.method not in SOLVED for result in results)
    return setting(results[0].rule, results[0].start, results[0].r) + (f", seed {results[0].seed}" if sampled else "")


def cells(result: Answer) -> tuple[str, str, str]:
    """The value, its interval and its method."""
    value, low, high = result._digits()
    solved = result.method in SOLVED and result.converged
    return value, "" if solved else f"{low} to {high}", method_cell(result)


def absolute_line(results: Sequence[Answer], by_size: bool = False) -> Iterator[str]:
    """Says so if any sampled probability had an absolute tolerance, which may have been set `by_size`."""
    sampled = [each for each in results if isinstance(each, ProbabilityResult) and each.method not in SOLVED]
    if used := {each.absolute_tolerance for each in sampled} - {0}:
        tolerance = sampled[0].tolerance
        absolute = f"{tolerance:g}/N" if by_size and len(used) > 1 else f"{max(used):.2g}"
        yield ""
        yield (
            f"Probabilities are computed to ±{100 * tolerance:g}%, or to ±{absolute} where that is wider; "
            "see --absolute-tolerance."
        )


def answer_lines(results: Sequence[Answer], quantity: str) -> Iterator[str]:
    yield heading(results)
    yield ""
    rows = ((fitness(result.r), *cells(result)) for result in results)
    yield from table(("r", quantity, "95% interval", "method"), rows, "<><<")
    yield from absolute_line(results)
