"""The work for a question about a finite time, solved or sampled."""

import math
from typing import Any

import numpy as np

from ..._model.horizon import Horizon
from ..._model.question import Question
from ..._sampling import costs, shortlist
from ..._sampling.driver import Solver, answer_by
from ..._sampling.estimators.block_means import Means
from ..._sampling.job import Job
from ..._sampling.methods.to_horizon import HorizonMeans, shapes_of
from ..._sampling.shortfall import warn_of_shortfall
from ..._solving.horizon import ERROR, HorizonChain
from ..._support.advice import advice
from ..._support.digits import where_supported
from ..._support.memory import require_memory
from ..._support.results import read_only

#: The memory of the sums, the intervals and a round of blocks, for each entry of the result.
_ENTRY_BYTES = 500


def answer(
    question: Question, horizon: Horizon, name: str, by_node: bool | None, job: Job
) -> tuple[dict[str, Any], HorizonMeans]:
    """The fields that all results at a horizon have, and the means. `name` is "auto" or that of a method."""
    shapes = shapes_of(horizon, question.graph.n_nodes)
    require_memory(_ENTRY_BYTES * math.prod(shapes[0]), f"{horizon.observed} at {len(horizon.generations):,} times")
    driver = shortlist.for_horizon(question, job, name, horizon, by_node)
    solver = _solver(question, horizon, job, name)
    means, ending = answer_by(name, job, solver, driver, driver.run if driver.methods else None)
    method = "exact"
    converged = means is not None or ending == "converged"
    if means is None:
        best = driver.best
        if ending == "stuck" and driver.refusal:
            raise driver.refusal
        method = best.name if best else method
        means = (best and best.means) or HorizonMeans(*map(Means.unknown, shapes))
        if not converged:
            also_try = advice(". If it is enough to know that a value is small, give an `absolute_tolerance`")
            state = _state(horizon, best.width() if best else math.inf, job.goal.tolerance)
            warn_of_shortfall(method, ending, job, state, "" if horizon.observed == "occupancy" else also_try)
    goal = {"tolerance": job.goal.tolerance, "max_seconds": job.goal.max_seconds, "seed": job.goal.seed}
    return {
        "generations": horizon.generations,
        "converged": converged,
        "method": method,
        **question.inputs(),
        **goal,
    }, means


def _solver(question: Question, horizon: Horizon, job: Job, name: str) -> Solver[HorizonMeans]:
    """The size of the chain is found only if the method of this `name` may need it."""
    chain = HorizonChain(question, horizon) if name in ("auto", "exact") else None
    work = chain.work if chain else math.inf

    def solve() -> HorizonMeans:
        assert chain
        solved = chain.solve(job.progress.during(work))
        return HorizonMeans(Means.known(solved.values, ERROR), Means.known(solved.details, ERROR))

    return Solver(work, solve, costs.SHORT_WORK)


def _state(horizon: Horizon, width: float, tolerance: float) -> str:
    if horizon.observed == "occupancy" and width < math.inf:
        return f"the widest interval is ±{width:.2g}, not the ±{tolerance:g} that was asked for"
    if width < 1:
        return f"the widest interval is ±{100 * width:.2g}%, not the ±{100 * tolerance:g}% that was asked for"
    return "some intervals are still too wide to give a value"


def arrays_of(means: Means, absolute_tolerance: float, *, with_stderr: bool = True) -> dict[str, Any]:
    """The fields of a result. A value stands if its interval supports it, or is within the absolute tolerance."""
    is_narrow = means.half_width <= absolute_tolerance
    value = np.where(is_narrow, means.value, where_supported(means.value, means.low, means.high))
    arrays = {"value": value, "low": means.low, "high": means.high}
    if with_stderr:
        arrays["stderr"] = np.where(np.isnan(value), np.nan, means.stderr)
    return {name: read_only(array) for name, array in arrays.items()}
