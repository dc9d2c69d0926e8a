import pytest
from matplotlib.figure import Figure


@pytest.fixture
def ax():
    return Figure(figsize=(6.4, 4.4), dpi=40).add_subplot()
