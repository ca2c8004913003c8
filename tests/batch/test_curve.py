"""Cooperation against the benefit."""

import math
import pickle

import morangraph as mg
import numpy as np
import pytest
from cases import MIXTURE, long
from matplotlib.figure import Figure
from scipy.optimize import brentq

RING = mg.graphs.cycle(8)


def exact_lead(benefit, intensity=0.2):
    game = mg.Game.donation(benefit, intensity=intensity)
    return np.subtract(*(mg.exact(RING, each, rule="dB").fixation_probability for each in (game, game.swapped())))


@pytest.mark.parametrize(("method", "width"), [("exact", 0.002), long("sliced", 0.4)])
def test_the_crossing_has_a_true_interval(method, width):
    curve = mg.cooperation_curve(RING, 0.2, method=method, tolerance=0.003, seed=1)
    truth = brentq(exact_lead, 1, 6)
    assert curve.critical_ratio == pytest.approx(3) and curve["benefit"][0] < 3 < curve["benefit"][-1]
    assert curve.crossing_low < truth < curve.crossing_high < curve.crossing_low + width and curve.converged
    assert curve["cooperator"] - curve["defector"] == pytest.approx(list(map(exact_lead, curve["benefit"])), abs=1e-3)
    assert pickle.loads(pickle.dumps(curve)) == curve and list(curve.to_pandas()) == list(curve.to_dict()["columns"])


def test_weak_selection_is_the_first_order():
    curve = mg.cooperation_curve(RING, 1e-5, [5, 1])
    assert curve["benefit"].tolist() == [1, 5] and curve.crossing == pytest.approx(3, rel=1e-3)
    assert curve["cooperator"] - 1 / 8 == pytest.approx(curve["first_order"] - 1 / 8, rel=1e-3)
    labels = [
        text.get_text() for text in mg.plot.cooperation_curve(curve, ax=Figure().add_subplot()).get_legend().texts
    ]
    assert labels == ["cooperator", "defector", "neutral", "weak selection", "crossing"]


def test_where_cooperation_is_never_favoured_or_there_is_no_weak_limit():
    never = mg.cooperation_curve(RING, 0.1, rule="Bd")
    assert math.isnan(never.crossing) and never["benefit"].tolist() == [0, 2, 4, 6, 8, 10]
    mixed = mg.cooperation_curve(RING, 0.1, 3, rule=MIXTURE, fitness="exponential", interaction=mg.graphs.star(8))
    assert (
        np.isnan(mixed["first_order"]).all()
        and mixed.rule == MIXTURE
        and mg.plot.cooperation_curve(mixed, ax=Figure().add_subplot())
    )


@pytest.mark.parametrize("mutation", [0, 0.05])
def test_with_mutation_abundance_takes_the_place_of_the_probabilities(mutation):
    curve = mg.cooperation_curve(RING, 0.2, mutation=mutation)
    assert curve.columns == ("benefit", "abundance", "abundance_low", "abundance_high", "converged")
    game = mg.Game.donation(curve.crossing, intensity=0.2)
    assert mg.abundance(RING, game, mutation, rule="dB").value == pytest.approx(0.5, abs=1e-5)
    assert (curve.crossing == pytest.approx(brentq(exact_lead, 1, 6), rel=1e-4)) == (mutation == 0)


def test_an_interrupt_keeps_the_finished_rows_and_a_slip_is_refused_first():
    reports = []

    def stop(done, total):
        reports.append(done)
        if done > total / 3:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt) as stopped:
        mg.cooperation_curve(RING, 0.1, progress=stop)
    assert 0 < len(stopped.value.partial) < 6 and not stopped.value.partial.converged and reports == sorted(reports)
    for arguments, words in (
        ((-1,), "not negative"),
        ((1,), "below 1"),
        ((0.1, []), "empty"),
        ((0.1, [1, math.inf]), "finite"),
    ):
        with pytest.raises(ValueError, match=words):
            mg.cooperation_curve(RING, *arguments, progress=stop)
