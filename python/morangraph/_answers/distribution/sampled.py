"""Rounds of independent runs, whose fixations are recorded."""

import math
import time
from functools import partial
from typing import Any

from ... import _core
from ..._model.question import Question
from ..._support.advice import advice, arguments
from ..._support.errors import warn
from ..._support.progress import Report
from ..findings.histogram import Histogram
from ..methods import tuning
from ..methods.effort import GRACE, Effort, Stream
from ..methods.limits import OutOfTime
from ..methods.plain import for_times, refuse_if_too_rare
from ..methods.runner import Engine
from ..methods.shortfall import remedy


def _record(
    tables: _core.Simulator, *, seed: int, runs: range, ends: list[float], threads: int | None, progress: Report | None
) -> Any:
    """`ends` are moments by the calendar, so that they hold for a task that has waited."""
    return tables.record(seed, (runs.start, runs.stop), [end - time.time() for end in ends], threads, progress)


def sample(question: Question, effort: Effort) -> tuple[Histogram, float]:
    """Also the time that one count stands for."""
    found, tolerance, clock = Histogram(question.graph.n_nodes), effort.goal.tolerance, effort.clock
    if question.ahead == "residents" and effort.goal.max_seconds is None:
        way_out = advice("`fixation_time()` can still find the mean")
        refuse_if_too_rare(question, effort, found.fixations_needed(tolerance), way_out)
    engine, size = Engine(question, for_times), tuning.FIRST_RUNS
    unit, left = engine.tables.unit, clock.limit - clock.seconds()
    record = partial(
        _record, seed=effort.seed(Stream.RUNS), ends=[time.time() + share * left for share in (tuning.LAST_START, 1)]
    )
    # The engine keeps the limit, since it can count the runs under way. This is for workers that do not answer.
    clock.limit += 2 * GRACE
    while found.band() > tolerance and found.fixed < found.fixations_needed(tolerance):
        runs, price = range(found.runs, found.runs + size), tuning.RUN_NODE * question.graph.n_nodes
        try:
            with effort.round():
                parts = effort.run(engine, lambda some: partial(record, runs=some), runs, size * price)
                effort.budget.spent += size * price
        except OutOfTime:
            parts, found.unfinished = [], found.unfinished + size
        for part in parts:
            found.add(*part)
        if found.runs < runs.stop or found.unfinished:
            _warn_of_time(found, effort)
            return found, unit
        rest = found.runs * ((1 + tuning.MARGIN) * found.fixations_needed(tolerance) / (found.fixed + 1) - 1)
        effort.budget.ahead, effort.budget.sure = rest * price, found.fixed > 0
        size = math.ceil(min(max(rest, tuning.FIRST_RUNS), tuning.RUNS_GROWTH * found.runs, tuning.MOST_RECORDED))
    if found.band() > tolerance:
        warn(f"times are kept to five digits, so the band can be no narrower than ±{found.band():.2g} here")
    return found, unit


def _warn_of_time(found: Histogram, effort: Effort) -> None:
    if found.band() <= effort.goal.tolerance and not found.unfinished:
        return
    cut = f"; {found.unfinished:,} unfinished runs count as long, so the mean is not known" * bool(found.unfinished)
    state = f" ended the work: the band is ±{found.band():.2g}, for the ±{effort.goal.tolerance:g} that was asked for"
    warn(arguments(max_seconds=effort.goal.max_seconds) + state + cut + ". " + remedy(effort))
