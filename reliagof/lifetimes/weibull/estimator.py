"""The estimators of the Weibull law, and of Gumbel's, which is the same on the times themselves."""

from typing import Any

import pandas as pd

from reliagof.core.catalog import Catalog, TestSpec
from reliagof.core.estimator import Resamples
from reliagof.core.options import POSITIVE_OR_NONE
from reliagof.core.parallel import Verbose
from reliagof.core.seeds import RandomState
from reliagof.lifetimes.estimator import LifetimeGOF
from reliagof.lifetimes.exponential.hypothesis import ExponentialHypothesis
from reliagof.lifetimes.exponential.statistics import catalog as exponential_catalog
from reliagof.lifetimes.fitting import fewest_failures
from reliagof.lifetimes.hypothesis import LifetimeHypothesis
from reliagof.lifetimes.laws.base import Law
from reliagof.lifetimes.laws.extreme_value import GivenShape, Gumbel, Weibull
from reliagof.lifetimes.weibull.given_shape import NoFailure, too_few
from reliagof.lifetimes.weibull.hypothesis import WeibullHypothesis
from reliagof.lifetimes.weibull.statistics import catalog
from reliagof.samples.lifetimes import Lifetimes


class _CatalogByShape:
    """With a known shape, the tests are those of the exponential law."""

    def __get__(self, estimator: "WeibullGOF | None", owner: type) -> Catalog:
        if estimator is None:
            return catalog
        is_known = estimator._lifetime_fit.law.slope if estimator.__sklearn_is_fitted__() else estimator.shape
        return catalog if is_known is None else exponential_catalog


class WeibullGOF(LifetimeGOF):
    """Fit the Weibull law, ``F(t) = 1 - exp(-(t / scale) ** shape)``, and test whether it holds.

    Parameters
    ----------
    statistic : str, Combination or Statistic, default "auto"
        The test; see `available_statistics`. "auto" is the recommended one for the data at hand.
    shape : float, optional
        The shape, if it is known from outside these data. It is then tested too, by the tests of `ExponentialGOF`,
        and only the scale is fitted. That needs no more than one failure, and `quantile` needs none.
    resolution : float, optional
        The step to which the times were rounded. The estimates are then those of intervals centred on them. By
        default the estimates take the times as written, and a test finds by itself any grid that would mislead it.
        0 takes the times as exact.
    rounding : {None, "up", "down", "nearest"}, default None
        Which way the times were rounded: "up" if a 3 stands for some time in the third month. The estimates are then
        those of the intervals. By default a test allows for every direction.
    method : {"auto", "pivotal", "bootstrap", "asymptotic"}, default "auto"
        How the p-value is obtained. "auto" takes an exact method where there is one.
    n_resamples : int or "auto", default 9999
        Samples simulated under the model. "auto" stops once the verdict is settled.
    n_jobs : int, optional
        Workers for a long simulation, as in joblib. It never changes the result.
    random_state : int or numpy.random.Generator, optional
        An integer makes the result repeatable.
    verbose : bool, default False
        Show a progress bar.

    Attributes
    ----------
    params_, bse_ : pandas.Series
        The maximum-likelihood ``scale`` and ``shape``, and their standard errors.
    llf_ : float
        The log-likelihood.
    n_obs_ : int
        The number of units, failed or not.

    Examples
    --------
    >>> from reliagof import WeibullGOF, datasets
    >>> model = WeibullGOF("ad", random_state=0).fit(datasets.load("aarset"))
    >>> print(f"{model.params_['shape']:.3f}")
    0.949
    >>> model.test()
    GOFResult(label='ad', statistic=3.48898, pvalue=0.0001, reject=True)
    """

    _catalog = _CatalogByShape()

    def __init__(
        self,
        statistic: TestSpec = "auto",
        *,
        shape: float | None = None,
        resolution: float | None = None,
        rounding: str | None = None,
        method: str = "auto",
        n_resamples: Resamples = 9999,
        n_jobs: int | None = None,
        random_state: RandomState = None,
        verbose: Verbose = False,
    ) -> None:
        super().__init__(
            statistic,
            resolution=resolution,
            rounding=rounding,
            method=method,
            n_resamples=n_resamples,
            n_jobs=n_jobs,
            random_state=random_state,
            verbose=verbose,
        )
        self.shape = shape

    def _check_settings(self) -> None:
        POSITIVE_OR_NONE.check("shape", self.shape)
        super()._check_settings()

    def quantile(self, p: Any = 0.1, confidence: float = 0.95) -> pd.DataFrame:
        if isinstance(self._fitted, NoFailure):
            from reliagof.lifetimes.quantiles import checked_shares

            return self._fitted.bounds(checked_shares(p, confidence), confidence)
        return super().quantile(p, confidence)

    quantile.__doc__ = LifetimeGOF.quantile.__doc__

    @property
    def _law(self) -> Law:  # type: ignore[override]
        return Weibull() if self.shape is None else GivenShape(self.shape)

    def _as_written(self, lifetimes: Lifetimes) -> LifetimeHypothesis:
        if self.shape is not None and lifetimes.n_failures < fewest_failures(self._law):
            return too_few(lifetimes, self._law)
        return super()._as_written(lifetimes)

    @property
    def _ordered(self) -> Any:  # type: ignore[override]
        return WeibullHypothesis if self.shape is None else ExponentialHypothesis


class GumbelGOF(LifetimeGOF):
    """Fit the smallest-extreme-value law, ``F(t) = 1 - exp(-exp((t - location) / scale))``, and test whether it holds.

    It is the law of the logarithm of a Weibull lifetime, so the arguments, methods and tests are those of `WeibullGOF`.
    The times must be positive, but the law is not cut off at 0: a ``lower`` or ``entry`` of 0 is minus infinity.

    Examples
    --------
    >>> from reliagof import GumbelGOF, datasets
    >>> GumbelGOF(random_state=0).fit(datasets.load("aarset")).test().reject
    True
    """

    _law, _catalog, _ordered = Gumbel(), catalog, WeibullHypothesis
