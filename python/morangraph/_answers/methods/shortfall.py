"""Why a result has not converged, and what would help."""

import math
from decimal import ROUND_CEILING

from ..._support.advice import advice, argument, arguments, message_of
from ..._support.digits import context
from ..._support.errors import warn
from .effort import Effort
from .scheduler import Outcome

#: In seconds: a longer limit is no advice.
_A_LIFETIME = 1e9


def warn_of_shortfall(outcome: Outcome, effort: Effort, width: float, unit: str = "steps") -> None:
    """`width` is the relative half-width of the interval that is returned, or NaN if that supports no value."""
    finding = outcome.finding
    goal = effort.goal
    only_bounds = "so there is no value, and the interval is what the proven bounds say"
    if outcome.refusal:
        cause = str(message_of(outcome.refusal)).partition(";")[0]
        warn(f"no method can answer this question, {only_bounds}. The last one tried said that {cause}")
        return
    if finding is None:
        state = f"no round of work was finished with a usable sample, {only_bounds}"
    elif finding.doubt:
        state = f"{finding.doubt}, so the sample may be far too low, and the upper end is the proven bound"
    elif math.isnan(width):
        state = "the interval is still too wide to give a value"
    else:
        percent = context(2, ROUND_CEILING).create_decimal(100 * width)
        state = f"the interval is ±{float(percent):g}%"
        if width > goal.tolerance:
            state += f", not the ±{100 * goal.tolerance:g}% that was asked for"
    if finding and finding.unseen_run:
        state += (
            f". A run can last about {finding.unseen_run:.1g} {unit}, far longer than any fixation that was seen, and "
            "a few such fixations would change the mean"
        )
    if not outcome.timed_out:
        warn(f"method {outcome.method!r} can do no better: {state}")
    elif goal.max_seconds is not None:  # otherwise the caller limited the work, and speaks for that
        warn(arguments(max_seconds=goal.max_seconds) + f" ended the work: {state}. " + remedy(effort))


def remedy(effort: Effort) -> str:
    raise_it, needed = "To narrow it, raise " + argument("max_seconds"), effort.seconds_needed()
    if needed is None or needed <= effort.clock.limit:
        return raise_it + "; there is no telling yet by how much"
    if needed > _A_LIFETIME:
        return advice("No limit would do; raise `tolerance`")
    seconds = f"{float(context(2, ROUND_CEILING).create_decimal(needed)):g}"
    return raise_it + (f"; this value alone needs about {seconds} s" if effort.shares_time else f" to about {seconds}")
