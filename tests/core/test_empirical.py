import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from reliagof.core.empirical import EmpiricalLaw

tied_values = st.lists(st.integers(-5, 5), min_size=1, max_size=60).map(lambda values: np.array(values, dtype=float))


@given(tied_values)
def test_pvalues_count_ties_as_extreme(values):
    law = EmpiricalLaw(values)
    upper, lower = (values >= values[:, None]).mean(axis=1), (values <= values[:, None]).mean(axis=1)
    np.testing.assert_allclose(law.pvalue(values, "upper"), upper)
    np.testing.assert_allclose(law.pvalue(values, "lower"), lower)
    np.testing.assert_allclose(law.pvalue(values, "two-sided"), np.minimum(1, 2 * np.minimum(lower, upper)))


@given(tied_values, st.sampled_from([0.01, 0.05, 0.25, 0.5]), st.integers(0, 3))
def test_a_value_is_rejected_just_when_it_is_beyond_the_critical_one(values, alpha, n_failed):
    law = EmpiricalLaw(np.append(values, [np.nan] * n_failed))
    np.testing.assert_array_equal(law.pvalue(values, "upper") <= alpha, values > law.critical_value(alpha, "upper"))
    np.testing.assert_array_equal(law.pvalue(values, "lower") <= alpha, values < law.critical_value(alpha, "lower"))


def test_values_that_differ_by_rounding_are_tied():
    values = np.array([0.1 + 0.2, 0.3, 0.3, 0.0])
    assert EmpiricalLaw(values).pvalue(values[:1], "upper") == 0.75


def test_a_failed_replicate_raises_the_pvalue_on_either_side():
    law = EmpiricalLaw(np.array([1.0, 2.0, 3.0, np.nan]))
    assert law.pvalue(np.array([3.0]), "upper") == law.pvalue(np.array([1.0]), "lower") == 0.5


def test_infinity_is_the_most_extreme_value():
    values = np.array([np.inf, 1.0, 1e308, np.inf])
    np.testing.assert_array_equal(EmpiricalLaw(values).pvalue(values, "upper"), [0.5, 1, 0.75, 0.5])


def test_a_tiny_weighted_tail_keeps_its_digits():
    law = EmpiricalLaw(np.array([0.0, 1.0]), np.array([1.0, 1e-30]))
    assert law.pvalue(np.array([1.0]), "upper") == pytest.approx(1e-30, rel=1e-12, abs=0)
