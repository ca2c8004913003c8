"""The course of a single run."""

from collections.abc import Hashable
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from .._asking import ask
from .._graph import GraphLike
from .._model.fitness import FitnessLike
from .._model.rules import Rule
from .._model.start import Start
from .._model.summary import GraphSummary
from .._sampling.methods.simulators import for_all_times
from .._support.arguments import check_count, check_seed
from .._support.public import public
from .._support.results import Result, read_only
from .simulate import MOST_RUNS

#: So many samples take 1.6 GB.
_MOST_POINTS = 10**8
_OUTCOMES = {1: "fixed", 0: "extinct", -1: "unfinished"}


@public
@dataclass(frozen=True, eq=False, repr=False)
class Trajectory(Result):
    """One run, as `trajectory` gives it.

    Attributes
    ----------
    steps, mutants : ndarray
        There were ``mutants[i]`` mutants after ``steps[i]`` steps.
    outcome : {"fixed", "extinct", "unfinished"}
        How the run ended. An unfinished run reached `max_steps`.
    {inputs}
    seed, run, max_steps, max_points
        The other arguments of the call.
    {version}

    Examples
    --------
    >>> import morangraph as mg
    >>> run = mg.trajectory(mg.graphs.cycle(50), 1, start=list(range(25)), max_steps=10, seed=1)
    >>> print(run.steps[-1], run.outcome)
    10 unfinished
    """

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
    """Follow the number of mutants through one run.

    Parameters
    ----------
    {g}
    {r}
    {start}
    {seed}
    run : int, default 0
        Which run to follow. Different numbers give independent runs from the same seed.
    max_steps : int, optional
        Stop after this many steps. With a limit, any graph is accepted, even one on which a run need never end.
    max_points : int, default 2000
        The number of samples to keep, at most, however long the run is. It must be at least 3. The samples are evenly
        spaced, and end with the last step.
    {rule}

    Returns
    -------
    Trajectory
        The number of mutants at each sampled step, and how the run ended.

    Raises
    ------
    GraphError
        If the graph has several source components and `max_steps` is not given; or if the graph was read from an input
        whose direction or labels are still in doubt.

    See Also
    --------
    fixation_probability : The chance that a run ends in fixation.
    simulate : The outcomes and times of many runs.
    morangraph.plot.trajectories : A plot of several runs.

    Examples
    --------
    Follow the runs of one seed until one of them fixes.

    >>> import morangraph as mg
    >>> cycle = mg.graphs.cycle(10)
    >>> runs = (mg.trajectory(cycle, 2, seed=1, run=number) for number in range(100))
    >>> run = next(run for run in runs if run.outcome == "fixed")
    >>> print(run.mutants[0], run.mutants[-1])
    1 10
    """
    question = ask(g, r, start, rule, until_absorption=max_steps is None)
    seed = check_seed(seed)
    run = check_count("run", run, least=0, most=MOST_RUNS)
    max_steps = None if max_steps is None else check_count("max_steps", max_steps)
    max_points = check_count("max_points", max_points, least=3, most=_MOST_POINTS)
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
