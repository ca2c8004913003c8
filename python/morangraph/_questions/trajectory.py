"""The course of a single run."""

from collections.abc import Hashable
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from .._graph import GraphLike, ask
from .._model.fitness import FitnessLike
from .._model.rules import Rule
from .._model.start import Start
from .._model.summary import GraphSummary
from .._sampling.methods.simulators import for_all_times
from .._support.arguments import check_count, check_seed
from .._support.public import public
from .._support.results import Result, read_only
from .simulate import MOST_RUNS

_OUTCOMES = {1: "fixed", 0: "extinct", -1: "unfinished"}


@public
@dataclass(frozen=True, eq=False, repr=False)
class Trajectory(Result):
    """One run: there were `mutants[i]` mutants after `steps[i]` steps. `outcome` is fixed, extinct or unfinished."""

    steps: NDArray[np.int64] = field(repr=False)
    mutants: NDArray[np.int64] = field(repr=False)
    outcome: str
    graph: GraphSummary
    r: FitnessLike
    start: str | tuple[Hashable, ...]
    rule: Rule
    seed: int
    run: int
    max_steps: int | None = field(repr=False)
    max_points: int = field(repr=False)

    def _rows(self) -> list[tuple[str, str]]:
        return [("steps", f"<{len(self.steps):,} samples from 0 to {self.steps[-1]:,}>"), *super()._rows()]


@public
def trajectory(
    g: GraphLike,
    r: FitnessLike,
    *,
    start: Start = "uniform",
    seed: int | None = None,
    run: int = 0,
    max_steps: int | None = None,
    max_points: int = 2000,
    rule: Rule = "Bd",
) -> Trajectory:
    """Follow the number of mutants through one run, making every step.

    The samples are evenly spaced, end with the last step, and number at most `max_points` however long the run is.
    One `seed` gives many independent runs, numbered by `run`. With `max_steps` any graph will do, also one on which a
    run need never end. The other arguments are those of `simulate`.
    """
    question = ask(g, r, start, rule, until_absorption=max_steps is None)
    seed = check_seed(seed)
    run = check_count("run", run, least=0, most=MOST_RUNS)
    max_steps = None if max_steps is None else check_count("max_steps", max_steps)
    max_points = check_count("max_points", max_points, least=3, most=10**8)
    path = for_all_times(question, "stepwise", max_steps).engine.tables.trajectory(seed, run, max_points)
    return Trajectory(
        steps=read_only(path["steps"]),
        mutants=read_only(path["mutants"]),
        outcome=_OUTCOMES[path["outcome"]],
        **question.inputs(),
        seed=seed,
        run=run,
        max_steps=max_steps,
        max_points=max_points,
    )
