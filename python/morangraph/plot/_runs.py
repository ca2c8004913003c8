"""Pictures of single runs."""

from __future__ import annotations

from collections.abc import Iterable

import numpy as np

from .._questions.simulate import SimulationResult
from .._questions.trajectory import Trajectory
from .._support.advice import advice
from .._support.arguments import check_count
from .._support.digits import supported
from .._support.warning import warn
from ._axes import BLUE, GREY, ORANGE, Axes, axes, finish, listed
from ._series import axis_label, fitness_label

_COLOURS = {"fixed": BLUE, "extinct": ORANGE, "unfinished": GREY}


def fixation_times(
    result: SimulationResult, *, bins: int | None = None, log: bool | None = None, ax: Axes | None = None
) -> Axes:
    """Draw a histogram of the fixation times of simulated runs.

    Only the runs that fixed are counted. A dashed line marks their mean, unless some runs were unfinished.

    Parameters
    ----------
    result : SimulationResult
        The result of `morangraph.simulate` with ``keep_runs=True``.
    bins : int, optional
        The number of bins. By default it is the square root of the number of fixations, but between 5 and 60.
    log : bool, optional
        Whether the time axis is logarithmic. By default it is if the times span more than a factor of 100.
    {ax}

    Returns
    -------
    {drawn_on}

    Raises
    ------
    ValueError
        If the result does not hold the time of each run, or if no run fixed.
    ImportError
        If matplotlib is not installed.

    Warns
    -----
    MoranWarning
        If some runs were unfinished, so that the longest times are missing.

    See Also
    --------
    distribution : Draw the cumulative distribution of the fixation time.
    trajectories : Draw the course of single runs.

    Examples
    --------
    >>> import morangraph as mg
    >>> runs = mg.simulate(mg.graphs.star(10), 1.5, runs=1000, keep_runs=True, seed=1)
    >>> mg.plot.fixation_times(runs).get_xlabel()
    'fixation time (steps)'
    """
    if not isinstance(result, SimulationResult):
        raise TypeError(f"expected a result of simulate, not {type(result).__name__}")
    if result.outcomes is None or result.steps is None:
        raise ValueError("this result does not hold the length of each run; simulate with keep_runs=True, times=True")
    steps = result.steps[result.outcomes == 1]
    if not len(steps):
        raise ValueError(f"none of the {result.runs:,} runs fixed, so there are no fixation times; make more runs")
    if result.unfinished:
        warn(
            f"{result.unfinished:,} unfinished runs are not drawn, so the longest times are missing; "
            + advice("raise `max_steps`")
        )
    count = int(np.clip(np.sqrt(len(steps)), 5, 60)) if bins is None else check_count("bins", bins)
    low = steps.min()
    high = steps.max()
    log = low > 0 and (high > 100 * low if log is None else log)
    # Steps are whole numbers, so bins with fractional widths would hold unequal numbers of them.
    if result.clock == "continuous":
        edges = np.geomspace(low, high, count + 1) if log else np.histogram_bin_edges(steps, count)
    elif log:
        edges = np.unique(np.round(np.geomspace(low, high * (1 + 1e-9) + 1, count + 1))) - 0.5
    else:
        edges = low - 0.5 + np.ceil((high * (1 + 1e-9) - low + 0.5) / count) * np.arange(count + 1)

    ax = axes(ax)
    label = f"{len(steps):,} fixations in {result.runs:,} runs, {fitness_label(result.r)}"
    if result.unfinished:
        label += f"\n{result.unfinished:,} runs were cut off, so the longest times are missing"
    ax.hist(steps, edges.tolist(), alpha=0.8, label=label)
    if not result.unfinished:
        mean = result.fixation_time
        is_known = mean is not None and not np.isnan(mean.value)
        name = f"mean {supported(mean.value, mean.low, mean.high)[0]}" if mean and is_known else "mean of these runs"
        ax.axvline(steps.mean(), color="black", linestyle="--", linewidth=1, label=name)
    if log:
        ax.set_xscale("log")
    return finish(ax, axis_label("fixation_time", result.clock), "runs")


def trajectories(runs: Trajectory | Iterable[Trajectory], *, ax: Axes | None = None) -> Axes:
    """Draw the number of mutants against time for single runs.

    Runs that fixed are blue, runs that went extinct are orange, and unfinished runs are grey.

    Parameters
    ----------
    runs : Trajectory or iterable of Trajectory
        Results of `morangraph.trajectory`.
    {ax}

    Returns
    -------
    {drawn_on}

    Raises
    ------
    ValueError
        If there are no runs.
    ImportError
        If matplotlib is not installed.

    See Also
    --------
    fixation_times : Draw a histogram of the fixation times of many runs.

    Examples
    --------
    >>> import morangraph as mg
    >>> runs = [mg.trajectory(mg.graphs.cycle(20), 2, seed=1, run=run) for run in range(10)]
    >>> mg.plot.trajectories(runs).get_ylabel()
    'mutants'
    """
    found = listed(runs, (Trajectory,), "trajectory")
    ax = axes(ax)
    for outcome, colour in _COLOURS.items():
        alike = [run for run in found if run.outcome == outcome]
        for number, run in enumerate(alike):
            name = None if number else f"{outcome} ({len(alike):,})"
            ax.step(run.steps, run.mutants, where="post", color=colour, linewidth=0.9, alpha=0.7, label=name)
            ax.scatter(run.steps[-1], run.mutants[-1], s=14, color=colour, zorder=3)
    n = max(run.graph.n_nodes for run in found)
    ax.set_ylim(-0.03 * n, 1.03 * n)
    ax.locator_params(axis="y", integer=True)
    return finish(ax, "time (steps)", "mutants")
