"""The result of `cooperation`, and its verdict."""

import math
from dataclasses import dataclass, field
from typing import Any

from ..._model.summary import GraphSummary
from ..._sampling.estimators.balance import Balance
from ..._support.digits import is_supported, supported
from ..._support.intervals import checked_interval
from ..._support.public import public
from ..._support.results import Result


@public
@dataclass(frozen=True, eq=False, repr=False)
class Cooperation(Result):
    """The result of `cooperation`. ``print(result)`` gives the verdict in words.

    Under selection of a small intensity δ, one cooperator fixes with probability 1/N + δ·(b·benefit − c·cost).
    Cooperation is *favoured* if this probability is above 1/N.

    Attributes
    ----------
    favoured : {"above", "always", "never", "undecided"}
        The positive ratios b/c at which cooperation is favoured: those above the critical ratio, all or none. It is
        ``"undecided"`` if a sample cannot tell the sign of the benefit.
    critical_ratio : float
        `cost` divided by `benefit`. If it is negative, only spite is favoured. It is inf if the benefit is 0 within its
        error, and NaN if the cost is too. It is also NaN, as are `benefit` and `cost`, if a sample supports only the
        interval.
    low, high : float
        The interval of the ratio. For a sample it is a 95% interval. If `high` is inf, `low` is the least positive b/c
        at which cooperation may yet be favoured.
    benefit, cost : float
        The two coefficients in the formula above.
    sigma : float or None
        The structure coefficient σ. Strategy A of any 2×2 game is favoured over B if σ·AA + AB > BA + σ·BB, where AB is
        the payoff of A against B. It is None where that rule is not known to hold.
    method : {"exact", "sampled"}
        How the ratio was found.
    converged : bool
        Whether the interval is within the tolerance. It always is for an exact result.
    graph : GraphSummary
        The size and origin of the graph.
    interaction : GraphSummary or None
        The size and origin of the interaction graph, if one was given.
    rule, payoffs
        The arguments of the call.
    {goal}
    {warnings}
    {version}

    Examples
    --------
    >>> import morangraph as mg
    >>> found = mg.cooperation(mg.graphs.torus(5, 5))
    >>> print(found.favoured, f"{found.critical_ratio:.3f}", f"{found.sigma:.3f}")
    above 5.412 1.453
    """

    favoured: str
    critical_ratio: float
    low: float
    high: float
    benefit: float
    cost: float
    sigma: float | None
    method: str
    converged: bool
    graph: GraphSummary
    rule: str
    payoffs: str
    interaction: GraphSummary | None
    tolerance: float
    max_seconds: float | None = field(repr=False)
    seed: int
    warnings: tuple[str, ...] = field(default=(), repr=False, compare=False)

    def __post_init__(self) -> None:
        checked_interval(self.critical_ratio, self.low, self.high)

    def _digits(self) -> tuple[str, str, str]:
        """The ratio and the ends of its interval, as they are shown."""
        if self.method == "exact" or not math.isfinite(self.high):
            value, low, high = (f"{part:,.6g}" for part in (self.critical_ratio, self.low, self.high))
            return value, low, high
        if self.high > 0:
            return supported(self.critical_ratio, self.low, self.high)
        value, high, low = ("-" + part.lstrip("-") for part in supported(-self.critical_ratio, -self.high, -self.low))
        return value, low, high

    def __str__(self) -> str:
        value, low, high = self._digits()
        if math.isnan(self.critical_ratio):
            ratio = f"a ratio that lies between {low} and {high}"
        elif self.method == "exact":
            ratio = value
        else:
            ratio = f"{value} (95%: {low} to {high}{'' if self.converged else ', not converged'})"
        if self.favoured == "always":
            return "Cooperation is favoured at every b/c, since its cost does not lower the chance of fixation."
        if self.favoured == "above":
            return f"Cooperation is favoured when b/c is above {ratio}."
        if self.high < 0:
            return f"Cooperation is never favoured. Spite is, when b/c is below {ratio}."
        if not self.converged:
            return f"Cooperation is not favoured when b/c is below {low}. Whether it ever is has not been decided."
        return "Cooperation is never favoured: the benefit is 0 within the error of the computation."

    def _rows(self) -> list[tuple[str, str]]:
        return [("verdict", str(self)), *super()._rows()]


def verdict(balance: Balance, has_sigma: bool, converged: bool) -> dict[str, Any]:
    """The fields of a result. A mutant's own fitness never lowers its chances, so the cost is never negative."""
    benefit, cost, least, most = balance
    if least <= 0 <= most:
        favoured = "never" if converged else "undecided"
        high = math.inf if cost else math.nan
        low = 1 / most if most else high
        ratio = high
    else:
        low = 1 / most
        high = 1 / least
        favoured = "never" if most < 0 else "above" if high else "always"
        ratio = min(max(cost / benefit, low), high) if benefit else math.nan
    if not converged and not is_supported(*sorted([abs(low), abs(high)])):
        ratio = benefit = cost = math.nan
    sigma = (cost + benefit) / (cost - benefit) if has_sigma and cost > benefit and most < 1 else None
    numbers = {"critical_ratio": ratio, "low": low, "high": high, "benefit": benefit, "cost": cost}
    # Adding 0 turns −0 into 0.
    return {"favoured": favoured, **{name: number + 0.0 for name, number in numbers.items()}, "sigma": sigma}
