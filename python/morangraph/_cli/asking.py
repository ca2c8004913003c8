"""What the commands that work to a tolerance share."""

from collections.abc import Iterator, Sequence
from contextlib import AbstractContextManager
from dataclasses import dataclass

from .._answers.answer import SOLVED, Answer
from .._answers.methods.effort import Effort, effort_for
from .._answers.methods.limits import check_goal
from .._answers.probability import ProbabilityResult
from .._support.arguments import check_seed
from .._support.executor import Executor
from .._support.progress import Report
from . import options
from .output import table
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
        self.seed = check_seed(self.seed)
        self.goal = check_goal(self.tolerance, self.max_seconds, self.seed)

    def effort(
        self, executor: Executor | None, progress: Report, absolute: float = 0.0
    ) -> AbstractContextManager[Effort]:
        return effort_for(self.goal._replace(absolute_tolerance=absolute), self.threads, executor, progress)


@dataclass
class SweepAsking(Asking):
    rule: options.Rules = None  # type: ignore[assignment]


def heading(results: Sequence[Answer]) -> str:
    sampled = any(result.method not in SOLVED for result in results)
    return setting(results[0].rule, results[0].start, results[0].r) + f", seed {results[0].seed}" * sampled


def cells(result: Answer) -> tuple[str, str, str]:
    """The value, its interval and its method."""
    value, low, high = result._digits()
    solved = result.method in SOLVED and result.converged
    return value, "" if solved else f"{low} to {high}", result.method + ", not converged" * (not result.converged)


def absolute_line(results: Sequence[Answer], by_size: bool = False) -> Iterator[str]:
    """Says so if any sampled probability had an absolute tolerance, which may have been set `by_size`."""
    sampled = [each for each in results if isinstance(each, ProbabilityResult) and each.method not in SOLVED]
    if used := {each.absolute_tolerance for each in sampled} - {0}:
        rule = [f"{sampled[0].tolerance:g}/N"] * by_size + [f"{min(used):.2g}"] * (len(used) == 1)
        yield ""
        yield f"Work on a probability also stopped at a half-width of {' = '.join(rule)}; see --absolute-tolerance."


def answer_lines(results: Sequence[Answer], quantity: str) -> Iterator[str]:
    yield heading(results)
    yield ""
    rows = ((fitness(result.r), *cells(result)) for result in results)
    yield from table(("r", quantity, "95% interval", "method"), rows, "<><<")
    yield from absolute_line(results)
