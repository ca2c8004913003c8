"""Intervals and tails at counts where SciPy's own functions fail."""

import math
from dataclasses import replace

import morangraph as mg
import numpy as np
import pytest
from morangraph._questions.estimate import fixations_needed
from morangraph._support import tails
from morangraph._support.intervals import checked_interval
from morangraph._support.run_statistics import proportion
from scipy import integrate, special, stats

RUNS = [158_396_910, *(10**power for power in range(9, 19)), 2**62]
COUNTS = [0, 1, 2, 5, 30, 100, 998, 999, 1000, 1001, 2000, 9000, 99_999, 100_000, 10**6]


@pytest.mark.parametrize("runs", RUNS)
def test_rare_successes_have_the_poisson_interval(runs):
    for count in COUNTS:
        found = proportion(count, 0, runs)
        low = special.gammaincinv(count, 0.025) if count else 0
        # The binomial's spread is smaller by the factor √(1 − p).
        slack = 1e-9 + 3 * math.sqrt(count + 1) / runs
        expected = pytest.approx([low, special.gammaincinv(count + 1, 0.975)], rel=slack, abs=0)
        assert [found.low * runs, found.high * runs] == expected, count


@pytest.mark.parametrize("runs", RUNS)
def test_common_successes_have_the_normal_interval(runs):
    for count in (runs // 10, runs // 2, runs - runs // 7):
        found = proportion(count, 0, runs)
        reach = pytest.approx(1.959964 * found.stderr, rel=1e-6 + 10 / math.sqrt(runs), abs=0)
        assert (found.value - found.low, found.high - found.value) == (reach, reach)


@pytest.mark.parametrize("runs", RUNS)
def test_rare_failures_mirror_rare_successes(runs):
    for count in COUNTS:
        found = proportion(runs - count, 0, runs)
        mirror = proportion(count, 0, runs)
        assert (1 - found.high, 1 - found.low) == pytest.approx((mirror.low, mirror.high), rel=0, abs=2.3e-16)
        assert found.low < 1
        assert found.stderr == mirror.stderr > 0


@pytest.mark.parametrize(("count", "runs"), [(1, 2), (7, 10), (300, 1000), (100_001, 250_000), (150_000, 10**7)])
def test_each_end_leaves_its_tail(count, runs):
    found = proportion(count, 0, runs)
    outside = stats.binom.sf(count - 1, runs, found.low), stats.binom.cdf(count, runs, found.high)
    assert outside == pytest.approx((0.025, 0.025), rel=1e-7)


@pytest.mark.parametrize("root", [math.nan, 0.0, 0.3, 1.0])
def test_a_wrong_root_from_scipy_is_not_believed(root, monkeypatch):
    expected = tails.beta_quantile(7, 90, 0.025)
    monkeypatch.setattr(special, "betaincinv", lambda *_: root)
    assert tails.beta_quantile(7, 90, 0.025) == pytest.approx(expected, rel=1e-10)


def gamma_between(k, first, last):
    """The chance that Gamma(k)/k − 1 lies between two numbers, by quadrature with Stirling's series."""

    def density(z):
        excess = z / math.sqrt(k)
        return math.exp(k * (math.log1p(excess) - excess) - 1 / (12 * k)) / (1 + excess) / math.sqrt(2 * math.pi)

    ends = np.clip([first * math.sqrt(k), last * math.sqrt(k)], -20, 20)
    return integrate.quad(density, *ends, epsabs=0, epsrel=1e-9)[0]


@pytest.mark.parametrize(
    ("epsilon", "delta", "bias"),
    [(0.02, 1e-12, 0), (3e-3, 0.05, 0), (3e-4, 1e-6, 0), (1e-4, 1e-6, 0), (1e-5, 1e-9, 1e-7)],
)
def test_the_guarantee_holds_at_extreme_settings(epsilon, delta, bias):
    k = fixations_needed(epsilon, delta, bias)
    too_low = gamma_between(k, (1 - 1 / k) / (1 - epsilon) - 1, math.inf)
    too_high = gamma_between(k, -math.inf, (1 - 1 / k) / ((1 + epsilon) * (1 - bias)) - 1)
    assert 0.999 < (too_low + too_high) / delta < 1 + 1e-8


@pytest.mark.parametrize("ends", [(2, 3), (0, 0.5), (3, 0), (math.nan, 2), (0, math.nan)], ids=str)
def test_no_interval_misses_its_own_value(ends):
    with pytest.raises(mg.ConvergenceError, match="does not hold its own value"):
        mg.Estimate(1, 0.1, *ends)
    result = mg.estimate(mg.graphs.fan(2), 2, epsilon=0.5, seed=1)
    with pytest.raises(mg.ConvergenceError, match="does not hold its own value"):
        replace(result, value=1, low=ends[0], high=ends[1])


def test_an_undefined_value_may_have_any_ordered_ends():
    assert checked_interval(math.nan, 0, math.inf)[1:] == (0, math.inf)
    assert np.isnan(checked_interval(math.nan, math.nan, math.nan)).all()
