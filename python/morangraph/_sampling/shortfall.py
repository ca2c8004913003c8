"""Why a result has not converged, and what would help."""

import math
from decimal import ROUND_CEILING, Decimal

from .._model.question import Question
from .._model.rules import chances_of
from .._solving.refuges import by_influence, longest_refuges
from .._support.advice import advice, argument, arguments, message_of
from .._support.digits import context
from .._support.text import shown
from .._support.warning import warn
from .driver import Ending
from .estimators.long_run import DISAGREEMENT
from .job import Job
from .outcome import Outcome

#: In seconds: a longer limit is no advice.
_A_LIFETIME = 1e9
#: A refuge makes a graph slow if it holds for this many generations, and for more than N. Drift itself takes about N.
_SLOW_GENERATIONS = 1000
#: The nodes of a refuge that a warning names.
_NAMED_NODES = 3
_ONLY_BOUNDS = "so there is no value, and the interval is what the proven bounds say"


def warn_of_interval(outcome: Outcome, job: Job, width: float, unit: str = "steps", also_try: str = "") -> None:
    """`width` is the relative half-width of the interval that is returned, or NaN if that supports no value."""
    if outcome.refusal:
        cause = str(message_of(outcome.refusal)).partition(";")[0]
        warn(f"no method can answer this question, {_ONLY_BOUNDS}. The last one tried said that {cause}")
        return
    estimate = outcome.estimate
    if estimate is None:
        state = f"no round of work was finished with a usable sample, {_ONLY_BOUNDS}"
    elif estimate.doubt:
        consequence = (
            "the interval spans both" if estimate.doubt == DISAGREEMENT else "the upper end is only the proven bound"
        )
        state = f"{estimate.doubt}, so {consequence}"
    elif math.isnan(width):
        state = "the interval is still too wide to give a value"
    else:
        state = f"the interval is ±{_rounded_up(100 * width)}%"
        if width > job.goal.tolerance:
            state += f", not the ±{100 * job.goal.tolerance:g}% that was asked for"
    if estimate and estimate.unseen_run:
        state += (
            f". A run can last about {estimate.unseen_run:.1g} {unit}, far longer than any fixation that was seen, and "
            "a few such fixations would change the mean"
        )
    warn_of_shortfall(outcome.method, outcome.ending, job, state, also_try)


def warn_of_shortfall(method: str, ending: Ending, job: Job, state: str, also_try: str = "") -> None:
    """`state` says what is known, and `also_try` is a sentence with another way out."""
    if ending == "stuck":
        warn(f"method {method!r} can do no better: {state}")
    elif ending == "time":
        warn(
            arguments(max_seconds=job.goal.max_seconds) + f" ended the work: {state}. " + _longer_limit(job) + also_try
        )
    elif not job.limits.is_final:  # otherwise the caller limited the work, and speaks for that
        opening = f"the work was ended after {job.limits.clock.seconds():.0f} s, since it was not converging: {state}. "
        warn(opening + advice("To work for longer, give `max_seconds`") + also_try)


def about_refuge(question: Question, job: Job) -> str:
    """Sentences to end the warning of a job that fell short, if its graph has a long refuge. Otherwise nothing."""
    graph = question.graph
    rule = next(iter(chances_of(question.rule)))
    found = job.after_the_end(lambda watch: longest_refuges(graph, rule, 1, watch))
    if not found or found[0].log_generations < math.log(max(_SLOW_GENERATIONS, graph.n_nodes)):
        return ""
    nodes = by_influence(graph, rule, found[0].nodes)
    named = ", ".join(shown(graph.labels[node]) for node in nodes[:_NAMED_NODES])
    more = f" and {len(nodes) - _NAMED_NODES:,} more" if len(nodes) > _NAMED_NODES else ""
    generations = context(2).exp(Decimal(found[0].log_generations))
    return (
        f". This graph is slow: under neutral drift its longest refuge ({named}{more}) keeps its type for about "
        f"{generations:.1e} generations. "
    ) + advice("See `refuges()`, and ask about a finite time with `survival()` or `spread()`")


def _longer_limit(job: Job) -> str:
    raise_it = "To narrow it, raise " + argument("max_seconds")
    needed = job.progress.seconds_needed()
    if needed is None and (first := job.progress.seconds_to_first_value()) and first < _A_LIFETIME:
        return raise_it + f"; the fastest method needs about {_rounded_up(first)} s for its first value"
    if needed is None or needed <= job.limits.clock.limit:
        return raise_it + "; there is no telling yet by how much"
    if needed > _A_LIFETIME:
        return advice("No limit would do; raise `tolerance`")
    if job.limits.clock.limit != job.goal.max_seconds:  # the time is shared with other jobs
        return raise_it + f"; this value alone needs about {_rounded_up(needed)} s"
    return raise_it + f" to about {_rounded_up(needed)}"


def _rounded_up(number: float) -> str:
    return f"{float(context(2, ROUND_CEILING).create_decimal(number)):g}"
