"""The short cuts of the recommended test on long tables, against the plain test of the same members."""

import numpy as np
import pytest
from scipy import stats

from reliagof import LognormalGOF, WeibullGOF
from tests.lifetimes import observe
from tests.lifetimes.laws import TRUTHS


def both(estimator, table, monkeypatch):
    model = estimator(n_resamples=99, random_state=0)
    short = model.fit(table).test()
    monkeypatch.setattr("reliagof.lifetimes.field.FieldHypothesis.for_test", lambda self, automatic: self)
    return short, model.fit(table).test()


@pytest.mark.parametrize(
    ("estimator", "law", "scheme", "n", "words"),
    [
        (WeibullGOF, "weibull", observe.random, 3000, "fine cells, for speed"),
        (WeibullGOF, "weibull", observe.type_i, 3000, "fine cells, for speed"),
        (LognormalGOF, "lognormal", observe.random, 3000, "fine cells, for speed"),
        (WeibullGOF, "weibull", observe.interval, 2000, "for speed each has"),
        (WeibullGOF, "weibull", observe.late_window, 8000, "for speed each has"),
    ],
)
def test_the_members_and_their_laws_hardly_change(estimator, law, scheme, n, words, monkeypatch):
    short, plain = both(estimator, observe.sample(scheme, TRUTHS[law], n=n), monkeypatch)
    assert words in short.basis
    assert "speed" not in plain.basis
    assert short.params.equals(plain.params)
    for ours, theirs in zip(short.members, plain.members, strict=True):
        if "score" in ours.label:  # The cells add a constant to a distance, in the data and the replicates alike.
            assert ours.statistic == pytest.approx(theirs.statistic, abs=0.15)
        assert ours.pvalue == pytest.approx(theirs.pvalue, abs=0.25)
    assert stats.ks_2samp(short.null_distribution, plain.null_distribution).pvalue > 0.001


def test_a_named_statistic_takes_no_short_cut():
    assert "speed" not in WeibullGOF("ot_ad", n_resamples=19).fit(observe.sample(observe.random, n=3000)).test().basis


def test_impossibly_long_lives_are_not_hidden_in_the_last_cell():
    table = observe.sample(observe.random, n=3000)
    table.loc[np.arange(3)] = 6.0
    assert WeibullGOF(n_resamples=199, random_state=0).fit(table).test().pvalue <= 0.01
