"""Tails of the beta and gamma distributions, for counts up to 2⁶².

SciPy's functions fail without a sign when a count is huge, and its `betaincinv` also at a few moderate ones. So a root
from SciPy is checked, and large counts go to expansions, which only improve as the counts grow.
"""

import math
from functools import lru_cache

#: From this shape on, the expansions are good to nine digits or more.
_LARGE = 100_000
#: Up to this shape SciPy's `betainc` takes powers of a rounded 1 − x, which costs a digit for each digit of b.
_SMALL = 40
_ROOT_TOLERANCE = 1e-10


@lru_cache(maxsize=4096)  # in a loop of small simulations, the check would cost more than the runs
def beta_quantile(a: float, b: float, probability: float) -> float:
    """The x below which Beta(a, b) lies with the given probability, which must not be extreme."""
    if a > b:
        return 1 - beta_quantile(b, a, 1 - probability)
    if a >= _LARGE:
        return _cornish_fisher(a, b, probability)
    from scipy.special import betaincinv

    def is_below(x: float) -> bool:
        return 0 <= x < 1 and _beta_below(a, b, x) < probability

    x = float(betaincinv(float(a), float(b), probability))
    if is_below(x * (1 - _ROOT_TOLERANCE)) and not is_below(x * (1 + _ROOT_TOLERANCE)):
        return x
    low = 0.0
    high = min(1.0, 100 * max(a, 1) / (a + b))
    while low < (x := (low + high) / 2) < high:
        low, high = (x, high) if is_below(x) else (low, x)
    return x


def _beta_below(a: float, b: float, x: float) -> float:
    """The chance of at least a successes in a + b − 1 trials that each have the chance x."""
    if a > _SMALL or a != int(a):  # correlated runs count as a fractional number of independent ones
        from scipy.special import betainc

        return float(betainc(float(a), float(b), x))
    trials = a + b - 1
    fewer = 0.0
    term = math.exp(trials * math.log1p(-x))
    for count in range(int(a)):
        fewer += term
        term = term * (trials - count) / (count + 1) * x / (1 - x)
    return 1 - fewer


def _cornish_fisher(a: float, b: float, probability: float) -> float:
    """The log odds are log Gamma(a) − log Gamma(b). They are nearly normal, and their cumulants are polygammas."""
    from scipy.special import ndtri

    z = float(ndtri(probability))
    u = 1 / a
    v = 1 / b
    shift = (v - u) / 2 + (v * v - u * u) / 12
    variance = u + v + (u * u + v * v) / 2
    skewness = (v * v - u * u) / variance**1.5
    kurtosis = 2 * (u**3 + v**3) / variance**2
    z += skewness * (z * z - 1) / 6 + kurtosis * (z**3 - 3 * z) / 24 - skewness**2 * (2 * z**3 - 5 * z) / 36
    odds = a / b * math.exp(shift + z * math.sqrt(variance))
    return odds / (1 + odds)


def gamma_tail(k: int, excess: float, *, upper: bool) -> float:
    """The chance that Gamma(k) is above k·(1 + excess), or below it. For large k, by Temme's uniform expansion."""
    if k < _LARGE:
        from scipy.special import gammainc, gammaincc

        return float((gammaincc if upper else gammainc)(k, k * (1 + excess)))
    # η²/2 = excess − log(1 + excess). Near 0 that cancels, and so does the first coefficient.
    near = abs(excess) < 0.01
    half_square = sum((-excess) ** n / n for n in range(2, 11)) if near else excess - math.log1p(excess)
    eta = math.copysign(math.sqrt(2 * half_square), excess)
    coefficient = -1 / 3 + eta / 12 - 2 * eta**2 / 135 + eta**3 / 864 if near else 1 / excess - 1 / eta
    correction = (coefficient - 1 / (540 * k)) * math.exp(-k * half_square) / math.sqrt(2 * math.pi * k)
    side = 1 if upper else -1
    return math.erfc(side * eta * math.sqrt(k / 2)) / 2 + side * correction
