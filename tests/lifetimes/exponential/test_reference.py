import numpy as np
import pandas as pd
import pytest

from reliagof import ExponentialGOF, datasets
from tests.support import reference


@pytest.mark.parametrize("rows", reference.figures("exponential.csv"))
def test_reference_figures(rows):
    assert reference.disagreements(rows) == []


@pytest.mark.parametrize(
    ("n_right", "scale", "figures"),
    [
        (0, 172.50600, [0.52643792, 0.89819598, 0.070252309, 0.047651432, 0.39112654,
                        0.36688899, 1.6625560, 1.6626595]),
        (5, 201.25436, [0.33714211, 0.63004344, 0.014679646, 0.013240188, 0.074845921,
                        0.43981481, 0.58969198, 0.27650551]),
    ],
)  # fmt: skip
def test_left_censored_figures(n_right, scale, figures):
    seen = np.sort(datasets.load("xie")["time"])[3 : 18 - n_right]
    data = pd.DataFrame({"lower": [0] * 3 + [*seen] + [seen[-1]] * n_right})
    data["upper"] = [seen[0]] * 3 + [*seen] + [np.inf] * n_right
    model = ExponentialGOF(n_resamples=99).fit(data)
    report = model.test_all(["ks", "kuiper", "cm", "watson", "ad", "gini", "bs1", "ad(transform=k)"])
    assert model.params_["scale"] == pytest.approx(scale, rel=1e-7)
    assert [result.statistic for result in report.values()] == pytest.approx(figures, rel=1e-7)


def test_bhk_uses_the_smallest_time():
    result = ExponentialGOF("bhk", n_resamples=99).fit([5, 6, 6.5, 7, 9, 12]).test()
    assert result.statistic == pytest.approx(1.61504818, rel=1e-8)
