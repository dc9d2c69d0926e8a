"""The outcomes of a planned accelerated life test."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from reliagof.core.arrays import FloatArray
from reliagof.core.options import one_of
from reliagof.lifetimes.laws.base import LocationScale
from reliagof.lifetimes.regression.experiment import as_covariates
from reliagof.lifetimes.regression.hypothesis import LAWS
from reliagof.samples.columns import as_numbers, refuse_rows


def accelerated_test(
    conditions: Any, median: Any, sigma: Any = 1.0, *, law: str = "weibull", stop: Any = np.inf, share: Any = 1.0
) -> "_PlannedTest":
    """A planned test and what might be true of it, for `power_study` or `sample_size` with a `RegressionGOF`.

    Parameters
    ----------
    conditions : table
        The covariates, with a row for each level.
    median, sigma : float, or one for each level
        The true median life, and the scatter of its logarithm: 1 / shape for a Weibull law.
    law : {"weibull", "exponential", "lognormal", "log-logistic"}, default "weibull"
        The true law.
    stop : float, or one for each level
        When the units still running are suspended. By default, all run to failure.
    share : float, or one for each level
        The units are divided among the levels in these proportions. By default, evenly.

    Returns
    -------
    callable
        ``(rng, n)`` gives the table of one test of n units in all.

    Examples
    --------
    >>> import numpy as np
    >>> from reliagof.power import accelerated_test
    >>> plan = accelerated_test({"temp": [85, 105, 125]}, [4000, 1500, 250], 0.5, stop=3000, share=[2, 1, 1])
    >>> plan(np.random.default_rng(0), 40)["temp"].value_counts().tolist()
    [20, 10, 10]
    """
    one_of(*LAWS).check("law", law)
    table, columns = as_covariates(conditions).reset_index(drop=True), []
    for name, given in (("median", median), ("sigma", sigma), ("stop", stop), ("share", share)):
        values = as_numbers(np.full(len(table), given) if np.ndim(given) == 0 else given, name)
        if len(values) != len(table):
            raise ValueError(f"{name} must be one number, or one for each of the {len(table)} levels.")
        refuse_rows(~(values > 0) | (np.isinf(values) & (name != "stop")), values, f"{name} must be a positive number")
        columns.append(values)
    if law == "exponential" and (columns[1] != 1).any():
        raise ValueError("The exponential law has sigma = 1. For another, use law='weibull'.")
    return _PlannedTest(table, LAWS[law], *columns)


@dataclass(frozen=True, eq=False)
class _PlannedTest:
    conditions: pd.DataFrame
    law: LocationScale
    medians: FloatArray
    sigmas: FloatArray
    stops: FloatArray
    shares: FloatArray

    __name__ = "accelerated_test"

    def __call__(self, rng: np.random.Generator, n: int) -> pd.DataFrame:
        levels = np.searchsorted(np.cumsum(self.shares) / self.shares.sum(), (np.arange(n) + 0.5) / n)
        errors = self.law.draw(rng, (1, n), 0.0, 1.0)[0] - self.law.standard_inverse(np.log(np.log([2.0])))
        lives, stops = self.medians[levels] * np.exp(self.sigmas[levels] * errors), self.stops[levels]
        table = self.conditions.iloc[levels].reset_index(drop=True)
        return table.assign(time=np.minimum(lives, stops), event=1 * (lives <= stops))
