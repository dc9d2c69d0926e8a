"""Order statistics, drawn without a sort."""

import numpy as np

from reliagof.core.arrays import FloatArray


def sorted_exponentials(
    rng: np.random.Generator, size: int, n_observed: int, n_left: int = 0, n_right: int = 0
) -> FloatArray:
    """Order statistics of standard exponential samples, shape (size, n_observed), with no sort.

    Their gaps are independent exponentials over the number of units still at risk (Renyi 1953). Unseen
    units cost nothing.
    """
    at_risk = np.arange(n_observed + n_right, n_right, -1.0)
    # NumPy is fastest along long runs of memory, so the longer axis is made the contiguous one.
    by_column = size > n_observed
    gaps = rng.standard_exponential((n_observed, size)).T if by_column else rng.standard_exponential((size, n_observed))
    gaps *= 1 / at_risk
    if n_left:  # The survival probability at the first observed failure has a beta law.
        gaps[:, 0] = np.log1p(rng.standard_gamma(n_left + 1, size) / rng.standard_gamma(at_risk[0], size))
    if not by_column:
        return np.cumsum(gaps, axis=1, out=gaps)
    for previous, column in zip(gaps.T[:-1], gaps.T[1:], strict=True):
        column += previous
    return gaps
