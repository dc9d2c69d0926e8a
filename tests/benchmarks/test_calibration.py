from functools import partial

import numpy as np
import pytest

from reliagof import CalibrationGOF
from tests.validation import forms


def runs(form, n):
    X, y = forms.draw(np.random.default_rng(0), n)
    times, test = np.linspace(0.15, 3, 20), CalibrationGOF()
    curves, survival = forms.TRUE.curves(X, times), forms.TRUE.predict_survival(X, y["time"])
    fit = {
        "probabilities": lambda: test.fit(survival, y["event"]),
        "a model and two covariates": lambda: test.fit_model(forms.TRUE, X, y, covariates=X),
        "curves at 20 times": lambda: test.fit_curves(curves, times, y),
    }[form]
    return lambda: fit().test()


@pytest.mark.parametrize("form", ["probabilities", "a model and two covariates", "curves at 20 times"])
def test_a_large_validation_set_costs_little_more(bench, form):
    ratio = bench.ratio(runs(form, 100_000), runs(form, 1000))
    bench.record(f"CalibrationGOF, {form}: cost of 100,000 censored units over 1,000", ratio, at_most=5)


def test_a_large_set_with_few_failures_costs_little_more(bench):
    """The short sample's replicates are then so cheap that merely reading the long one's curves costs more."""

    def with_and_without_the_fit(n):
        (X, y), times = forms.draw(np.random.default_rng(0), n, end=0.5), np.linspace(0.025, 0.5, 20)
        fit = partial(CalibrationGOF().fit_curves, forms.TRUE.curves(X, times), times, y)
        fitted = fit()

        def test_alone():
            vars(fitted._fitted).pop("scores", None)  # They are kept from the last test.
            fitted.test()

        return lambda: fit().test(), test_alone

    many, its_test, few, test = bench.in_turns(*with_and_without_the_fit(100_000), *with_and_without_the_fit(1000))
    bench.record("CalibrationGOF, 85% censored, with the fit: cost of 100,000 units over 1,000", many / few, at_most=5)
    ratio = its_test / test
    bench.record("CalibrationGOF, 85% censored, without the fit: cost of 100,000 units over 1,000", ratio, at_most=5)


def test_memory_for_a_million_units(bench):
    peak = bench.megabytes(runs("curves at 20 times", 1_000_000))
    bench.record("CalibrationGOF, curves of 1,000,000 units: MB allocated", peak, at_most=1000)
