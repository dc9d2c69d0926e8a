"""Readings, on a toy family: normal data whose mean is 0, after one of several unknown shifts."""

import pickle
from dataclasses import dataclass

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from reliagof import GOFWarning, UnsuitedTestError, WeibullGOF
from reliagof.core.catalog import Catalog
from reliagof.core.estimator import BaseGOF
from reliagof.core.hypothesis import Hypothesis
from reliagof.core.sampler import Sampler
from reliagof.power import power_study
from reliagof.validation import by_group

catalog = Catalog()
DRAWN = []


@catalog.register("mean", side="two-sided")
def mean(batch):
    """Mean."""
    return batch.values.mean(axis=1)


@catalog.register("largest", side="upper")
def largest(batch):
    """Largest size."""
    return np.abs(batch.values).max(axis=1)


@dataclass
class Batch:
    values: np.ndarray


@dataclass
class Normals(Sampler):
    width: int
    shift: float
    description = "normal samples"

    def draw(self, rng, size):
        DRAWN.append((self.shift, size))
        return Batch(rng.standard_normal((size, self.width)))


class Shifted(Hypothesis):
    model, kind, methods, llf = "centred", "plain", ("bootstrap",), 0.0

    def __init__(self, x, shift):
        self.x, self.shift, self.n_obs, self.params = x, shift, len(x), {"shift": shift}

    def facts(self):
        return {}

    def recommended(self, method):
        return "mean"

    def default_tests(self, method):
        return ["largest"]

    def observed(self, rng):
        if np.isnan(self.shift):
            raise UnsuitedTestError("This reading is impossible.")
        return Batch(self.x[None] - self.shift)

    def null(self, request):
        return Normals(self.n_obs, self.shift)

    def notes(self, method, statistics):
        return [f"Shifted by {self.shift}."]


class Rereading(Shifted):
    def rereader(self, source):
        return lambda batch, rows: Batch(batch.values[rows] + source.shift - self.shift)


class Whole(Shifted):
    methods, unread = ("pivotal",), "The shifts were ignored."

    def __init__(self, x, shifts, named):
        super().__init__(x, 0.0)
        self.automatic = [Shifted(x, shift) for shift in shifts]
        self.named = self.automatic if named is None else [Shifted(x, shift) for shift in named]

    def readings(self, automatic):
        return self.automatic if automatic else self.named

    def vet_test(self, test):
        if test.label == "largest":
            raise UnsuitedTestError("It is blind.")

    def diagnosis(self, result):
        return f"The mean is {self.x.mean():.1f}."


class CentredGOF(BaseGOF):
    _catalog = catalog

    def __init__(
        self,
        statistic="auto",
        *,
        shifts=(0.0,),
        named=None,
        method="auto",
        n_resamples=9999,
        n_jobs=None,
        random_state=0,
        verbose=False,
    ):
        super().__init__(statistic, method=method, n_resamples=n_resamples, random_state=random_state)
        self.n_jobs, self.verbose, self.shifts, self.named = n_jobs, verbose, shifts, named

    def fit(self, X, y=None):
        self._forget()
        return self._adopt(Whole(np.asarray(X, dtype=float).ravel(), self.shifts, self.named), X)


class JointGOF(CentredGOF):
    def fit(self, X, y=None):
        whole = super().fit(X)._fitted
        whole.automatic = whole.named = [Rereading(whole.x, shift) for shift in self.shifts]
        return self


X = np.linspace(-1.5, 1.5, 16)  # Its mean has a standard error of 0.25.


def pvalue(shift, statistic="auto", **settings):
    return CentredGOF(statistic, shifts=[shift], **settings).fit(X).test().pvalue


@pytest.mark.parametrize("n_resamples", [199, 9999, "auto"])
@pytest.mark.parametrize("shifts", [(2, 0.4, 0.6), (0.4, 2, 0.6), (0.55, 0.45, 0.5), (np.nan, 0.4)])
def test_the_largest_pvalue_is_taken(shifts, n_resamples):
    result = CentredGOF(shifts=shifts, n_resamples=n_resamples).fit(X).test()
    assert result.pvalue == pvalue(np.nanmin(shifts), n_resamples=n_resamples)
    assert f"Shifted by {np.nanmin(shifts):g}." in result.notes
    assert result.params["shift"] == 0


@pytest.mark.parametrize("shifts", [(0.45, 0.47), (0.45, 0.6, 0.75), (0.5, 0.9), (-0.5, -0.7, 2), (0.4, 3)])
def test_the_largest_pvalue_is_calibrated_where_readings_can_take_each_others_replicates(shifts):
    means, grid = 4 * np.array(shifts), np.linspace(-20, 20, 400_001)
    as_far = np.abs(grid[:, None] - means).min(axis=1) >= np.abs(means).min()
    exact = max(1e-4 * stats.norm.pdf(grid[as_far] - mean).sum() for mean in means)
    result = JointGOF(shifts=shifts, n_resamples=199_999).fit(X).test()
    assert result.pvalue == pytest.approx(exact, rel=0.04)
    assert result.reject == (not result.critical_values[0] <= result.statistic <= result.critical_values[1])


def test_a_calibrated_pvalue_can_turn_the_verdict_with_early_stopping_too():
    shifts = 0.44, 0.7, 1  # The largest p-value is 0.078, and the calibrated one 0.039.
    full, early = (JointGOF(shifts=shifts, n_resamples=count).fit(X).test() for count in (9999, "auto"))
    assert full.reject
    assert early.pvalue == full.pvalue
    assert not CentredGOF(shifts=shifts).fit(X).test().reject


def test_a_test_that_suits_no_reading_is_refused():
    with pytest.raises(UnsuitedTestError, match="impossible"):
        CentredGOF(shifts=[np.nan]).fit(X).test()


@pytest.mark.parametrize("winner", [0.1, 0.4], ids=["plainly large", "clearly the largest"])
def test_readings_that_cannot_win_get_only_a_glance(winner):
    DRAWN.clear()
    CentredGOF(shifts=(2, winner, 1)).fit(X).test()
    assert pd.DataFrame(DRAWN).groupby(0)[1].sum().to_dict() == {2: 199, 1: 199, winner: 199 + 9999}


@pytest.mark.parametrize("n_resamples", [199, 1999])
@pytest.mark.parametrize("shifts", [(0.3, 0.1, 1.5), (1.2, 0.45, 0.5), (2, 1.5, -1.4)])
def test_a_report_and_groups_have_the_bits_of_single_tests(shifts, n_resamples):
    model = CentredGOF(shifts=shifts, n_resamples=n_resamples).fit(X)
    report = model.test_all()
    for label in ("largest", "auto"):
        assert report[label].to_dict() == model.set_params(statistic=label).test().to_dict()
        assert report.pvalues_adjusted[report[label].label] >= report[label].pvalue
    table = by_group(pd.DataFrame({"x": np.tile(X, 2), "g": np.repeat([1, 2], 16)}), "g", model)
    assert table["pvalue"].tolist() == [report["auto"].pvalue] * 2


def test_adjusted_pvalues_are_the_largest_over_readings():
    alone = [CentredGOF(shifts=[shift], n_resamples=999).fit(X).test_all() for shift in (1.6, 0.6)]
    both = CentredGOF(shifts=[1.6, 0.6], n_resamples=999).fit(X).test_all()
    assert both.pvalues_adjusted == {k: max(report.pvalues_adjusted[k] for report in alone) for k in both}


def test_tests_with_different_readings_are_joined_by_bonferroni():
    report = CentredGOF(shifts=[0.6], named=[1.6], n_resamples=999).fit(X).test_all()
    expected = {"mean": 2 * pvalue(0.6, n_resamples=999), "largest": 2 * pvalue(1.6, "largest", n_resamples=999)}
    assert report.pvalues_adjusted == pytest.approx(expected, abs=0.0021)


def test_a_method_that_only_the_hypothesis_offers_tests_it_with_a_warning():
    model = CentredGOF(shifts=[2], method="pivotal", n_resamples=99).fit(X)
    with pytest.warns(GOFWarning, match="shifts were ignored"):
        assert not model.test().reject
    with pytest.raises(UnsuitedTestError, match="blind"):
        model.set_params(statistic="largest").test()
    with pytest.raises(ValueError, match="Use 'bootstrap' or 'pivotal'"):
        model.set_params(method="conditional").test()


def test_a_diagnosis_words_a_rejection_alone():
    model = CentredGOF(n_resamples=99)
    assert model.fit(X + 2).test().verdict.split(". ")[1].startswith("The mean is 2.0")
    assert "The mean is 2.0" in model.test_all().verdict
    assert model.fit(X).test().diagnosis == ""


def test_the_readers_doubts_are_in_every_result_until_the_next_fit():
    table = pd.DataFrame({"x": X})
    table.attrs["warnings"] = ["A column was guessed."]
    model = pickle.loads(pickle.dumps(CentredGOF(n_resamples=99).fit(table)))
    for run in (model.test, model.test_all):
        with pytest.warns(GOFWarning, match="guessed"):
            assert run().to_dict()["warnings"] == ["A column was guessed."]
    assert model.fit(X).test().warnings == ()


@pytest.mark.parametrize("n_resamples", [199, "auto"])
def test_the_label_of_a_result_repeats_it_on_rounded_times(n_resamples):
    days = np.ceil(30 * np.random.default_rng(0).weibull(0.8, 200))
    model = WeibullGOF(n_resamples=n_resamples, random_state=0).fit(days)
    result = model.test()
    assert model.set_params(statistic=result.label).test().to_dict() == result.to_dict()


def test_a_power_study_reads_rounded_samples_as_a_test_does():
    def days(rng, size):
        return np.ceil(30 * rng.weibull(0.8, size))

    study = power_study(WeibullGOF(n_resamples=39), days, n=200, n_samples=20, statistics="ad", random_state=0)
    assert study["n_refused"].item() == 0
    assert study["power"].item() <= 0.2  # Taken as exact, nearly all of these samples are rejected.
