"""The exponential estimator."""

from reliagof.core.catalog import TestSpec
from reliagof.core.estimator import Resamples
from reliagof.core.options import POSITIVE_OR_NONE
from reliagof.core.parallel import Verbose
from reliagof.core.seeds import RandomState
from reliagof.lifetimes.estimator import LifetimeGOF
from reliagof.lifetimes.exponential.hypothesis import ExponentialHypothesis
from reliagof.lifetimes.exponential.statistics import catalog
from reliagof.lifetimes.laws.base import Law
from reliagof.lifetimes.laws.extreme_value import Exponential, GivenExponential


class ExponentialGOF(LifetimeGOF):
    """Fit the exponential law, ``F(t) = 1 - exp(-t / scale)``, and test whether the failure rate is constant.

    Parameters
    ----------
    statistic : str, Combination or Statistic, default "auto"
        The test; see `available_statistics`. "auto" is the recommended one for the data at hand.
    scale : float, optional
        The mean life, if it is known from outside these data. It is then tested too, and nothing is fitted.
    resolution, rounding : optional
        How the times were rounded, as for `WeibullGOF`.
    method : {"auto", "pivotal", "bootstrap", "asymptotic"}, default "auto"
        How the p-value is obtained. "auto" takes an exact method where there is one. "asymptotic" simulates
        nothing: it takes the statistic's exact law where that is known, and else an approximation.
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
        The maximum-likelihood ``scale`` and its standard error; or the given one, and NaN.
    llf_ : float
        The log-likelihood.
    n_obs_ : int
        The number of units, failed or not.

    Examples
    --------
    >>> from reliagof import ExponentialGOF, datasets
    >>> model = ExponentialGOF(random_state=0).fit(datasets.load("xie"))
    >>> print(f"{model.params_['scale']:.1f}")
    172.1
    >>> model.test().reject
    False
    >>> ExponentialGOF(scale=500, random_state=0).fit(datasets.load("xie")).test().reject
    True
    """

    _catalog, _ordered = catalog, ExponentialHypothesis

    def __init__(
        self,
        statistic: TestSpec = "auto",
        *,
        scale: float | None = None,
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
        self.scale = scale

    def _check_settings(self) -> None:
        POSITIVE_OR_NONE.check("scale", self.scale)
        super()._check_settings()

    @property
    def _law(self) -> Law:  # type: ignore[override]
        return Exponential() if self.scale is None else GivenExponential(self.scale)
