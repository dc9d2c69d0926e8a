"""The level of the Poisson test with unequal exposures."""

import numpy as np

from reliagof import PoissonGOF
from tests.support.levels import margin, rejection_rates


def test_a_constant_rate_is_rejected_at_the_nominal_level():
    hours, n_samples = np.geomspace(300, 30_000, 12), 1000
    rates = dict(
        rejection_rates(
            PoissonGOF(exposure=hours),
            lambda rng: rng.poisson(hours / 2000),
            ["auto", "dispersion", "cr"],
            n_samples,
            n_resamples=39,
        )
    )
    assert len(rates) == 3
    assert all(abs(rate - 0.05) <= margin(n_samples) for rate in rates.values()), rates
