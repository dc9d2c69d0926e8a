import pytest

from tests.support.reference import disagreements, figures


@pytest.mark.parametrize("rows", figures("weibull.csv") + figures("weibull-likelihood.csv"))
def test_reference_figures(rows):
    assert disagreements(rows) == []
