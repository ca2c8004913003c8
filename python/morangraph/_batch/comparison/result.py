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
    "undecided": "the intervals leave it undecided",
}


@public
@dataclass(frozen=True, eq=False, repr=False)
class Comparison(Result):
    """What `compare` found. The tuples have one entry for each r.

    Attributes:
        kind: "amplifier", "suppressor", "same", "mixed" or "undecided". It speaks only of the r that were tried.
        verdicts: "amplifies", "suppresses", "same" or "undecided". To amplify is to fix more often than the well-mixed
            population at r > 1, and less often at r < 1.
        probability, well_mixed, log_well_mixed: The graph's results, and the complete graph's values.
        crossings: The r other than 1 at which the two probabilities cross, where the values on both sides are exact.
        weak: The slope at r = 1, or None if it was too costly, could not be vouched for, or the rule is a mixture.
        time, well_mixed_time: The same for the fixation time, if it was asked for.
        warnings: The text of each warning that the call gave.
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
        leaning = (
            f", though it {decided.pop()} selection wherever they decide"
            if self.kind == "undecided" and decided
            else ""
        )
        return f"{self.kind}: {_SUMMARIES[self.kind]}{leaning}. This speaks only of the r that were tried."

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
