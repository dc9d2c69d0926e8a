import pytest

from tests.support.reference import disagreements, figures


@pytest.mark.parametrize("rows", figures("discrete.csv"))
def test_reference_figures(rows):
    assert disagreements(rows) == []
