"""The ranking of coarsely rounded times, as docs/evidence/compare.md reports it."""

import numpy as np
import pytest

from reliagof import WeibullGOF
from reliagof.comparison import lifetimes

SAMPLES = 40


@pytest.mark.parametrize("truth", ["Weibull", "lognormal"])
def test_the_true_law_leads_on_times_that_were_rounded_up(truth, monkeypatch):
    monkeypatch.setattr(lifetimes, "LAWS", [law for law in lifetimes.LAWS if law.name == "lognormal"])
    rng, wins = np.random.default_rng(2026), {0: 0, None: 0}
    for _ in range(SAMPLES):
        months = np.ceil(4 * rng.weibull(1.2, 400) if truth == "Weibull" else rng.lognormal(1, 0.9, 400))
        for resolution in wins:
            wins[resolution] += WeibullGOF(resolution=resolution).fit(months).compare()["model"][0] == truth
    print(f"{truth}: first in {wins[None]} of {SAMPLES}; on the times as written, in {wins[0]}")
    assert wins[None] >= 0.85 * SAMPLES
