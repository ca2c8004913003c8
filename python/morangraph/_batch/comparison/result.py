"""The result of `compare`, and the verdicts in it."""

import math
from collections.abc import Hashable, Sequence
from dataclasses import dataclass, field
from statistics import NormalDist

from ..._model.fitness import level_of
from ..._model.rules import Rule
from ..._model.summary import GraphSummary
from ..._questions.answer import SOLVED
from ..._questions.fixation_time import TimeResult
from ..._questions.pairs import WeakSelection
from ..._questions.probability import ProbabilityResult
from ..._solving.well_mixed import ROUNDING
from ..._support.digits import supported
from ..._support.public import public
from ..._support.results import Result

_SUMMARIES = {
    "amplifier": "it amplifies selection",
    "suppressor": "it suppresses selection",
    "same": "it is the same as a well-mixed population",
    "mixed": "it amplifies selection at some r and suppresses it at others",
    "undecided": "the intervals are too wide for a verdict",
}


@public
@dataclass(frozen=True, eq=False, repr=False)
class Comparison(Result):
    """The comparison of a graph with a well-mixed population, as returned by `compare`.

    To amplify selection is to let a mutant fix more often than in the well-mixed population at r > 1, and less often at
    r < 1. To suppress selection is the opposite.

    Attributes
    ----------
    kind : {"amplifier", "suppressor", "same", "mixed", "undecided"}
        The overall verdict, which covers only the values of r that were tried. ``"mixed"`` means that the graph
        amplifies selection at some r and suppresses it at others.
    r : tuple of float
        The fitnesses that were tried.
    verdicts : tuple of str
        For each r, one of ``"amplifies"``, ``"suppresses"``, ``"same"`` and ``"undecided"``. Only an exact value can
        give ``"same"``. A sampled value is undecided if its interval contains the well-mixed value.
    probability : tuple of ProbabilityResult
        For each r, the fixation probability on the graph.
    well_mixed, log_well_mixed : tuple of float
        For each r, the fixation probability on the complete graph, and its natural logarithm.
    crossings : tuple of float
        The values of r, other than 1, at which the two probabilities cross. A crossing is located only if the values on
        both sides of it are exact. It is NaN if the search for it failed or ran out of time.
    weak : WeakSelection or None
        The slope of the fixation probability at r = 1. It is None if the rule is a mixture, or if the slope was too
        costly or could not be computed accurately.
    time : tuple of TimeResult, or None
        For each r, the mean fixation time on the graph, in steps. It is None unless ``times=True`` was given.
    well_mixed_time : tuple of float, or None
        For each r, the mean fixation time on the complete graph. It is None unless ``times=True`` was given.
    graph : GraphSummary
        The size and origin of the graph.
    start, rule, tolerance, max_seconds
        The arguments of the call.
    seed : int
        The seed that was used.
    absolute_tolerance : float
        The absolute tolerance that was used.
    {warnings}
    {version}

    See Also
    --------
    compare : Returns this result.
    morangraph.plot.ratios : Draws this result.

    Notes
    -----
    For the verdicts, the sampled intervals are widened by Bonferroni's correction, so that with 95% confidence they all
    contain their true values. The intervals in `probability` are not widened.

    Examples
    --------
    >>> import morangraph as mg
    >>> result = mg.compare(mg.graphs.star(10), [0.9, 1.5])
    >>> result.verdicts
    ('amplifies', 'amplifies')
    >>> [round(each.value, 3) for each in result.probability]
    [0.041, 0.474]
    >>> [round(value, 3) for value in result.well_mixed]
    [0.059, 0.339]
    """

    kind: str
    r: tuple[float, ...]
    verdicts: tuple[str, ...]
    probability: tuple[ProbabilityResult, ...] = field(repr=False)
    well_mixed: tuple[float, ...] = field(repr=False)
    log_well_mixed: tuple[float, ...] = field(repr=False)
    crossings: tuple[float, ...]
    weak: WeakSelection | None = field(repr=False)
    time: tuple[TimeResult, ...] | None = field(repr=False)
    well_mixed_time: tuple[float, ...] | None = field(repr=False)
    graph: GraphSummary
    start: str | tuple[Hashable, ...]
    rule: Rule
    tolerance: float
    max_seconds: float | None = field(repr=False)
    seed: int
    absolute_tolerance: float
    warnings: tuple[str, ...] = field(repr=False, compare=False)

    def _conclusion(self) -> str:
        if set(self.r) == {1}:
            return f"{self.kind}: at r = 1 there is no selection to amplify, so try other r."
        decided = set(self.verdicts) - {"undecided", "same"}
        leaning = f", though it {decided.pop()} selection at some r" if self.kind == "undecided" and decided else ""
        return f"{self.kind}: {_SUMMARIES[self.kind]}{leaning}. Other values of r may give another verdict."

    def _rows(self) -> list[tuple[str, str]]:
        rows = [("kind", self._conclusion())]
        for place, (r, found, verdict) in enumerate(zip(self.r, self.probability, self.verdicts, strict=True)):
            text = f"{verdict}: {found} against {well_mixed_text(self.log_well_mixed[place])}"
            if self.time and self.well_mixed_time:
                text += f"; {self.time[place]} steps against {self.well_mixed_time[place]:,.0f}"
            rows.append((f"r {r:g}", text))
        if self.weak:
            rows.append(("weak.amplification", f"{self.weak.amplification:.6g}"))
        return rows + [row for row in super()._rows() if row[0] not in ("kind", "r", "verdicts")]


def well_mixed_text(log: float) -> str:
    return supported(log, log - 1e-4, log + 1e-4, logs=True)[0]


def verdict_of(found: ProbabilityResult, log_baseline: float, tries: int) -> str:
    """A sampled interval is widened, so that all `tries` hold their values together 95 times in 100."""
    low = found.log_low
    high = found.log_high
    exact = found.method in SOLVED and found.converged
    if exact:
        rounding = ROUNDING * (1 + abs(log_baseline))
        low -= rounding
        high += rounding
    else:
        widening = NormalDist().inv_cdf(1 - 0.025 / tries) / NormalDist().inv_cdf(0.975)
        if math.isfinite(found.log_value):
            low = found.log_value + widening * (low - found.log_value)
            high = found.log_value + widening * (high - found.log_value)
        else:
            low -= 2 * math.log(widening)
            high += 2 * math.log(widening)
    if low <= log_baseline <= high:
        return "same" if exact else "undecided"
    if (r := level_of(found.r)) == 1:
        return "undecided"  # there is no selection to amplify
    return "amplifies" if (low > log_baseline) == (r > 1) else "suppresses"


def kind_of(fitnesses: Sequence[float], verdicts: Sequence[str]) -> str:
    said = {verdict for r, verdict in zip(fitnesses, verdicts, strict=True) if r != 1}
    if {"amplifies", "suppresses"} <= said:
        return "mixed"
    if "undecided" in said or not said:
        return "undecided"
    return "amplifier" if "amplifies" in said else "suppressor" if "suppresses" in said else "same"
