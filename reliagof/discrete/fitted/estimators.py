"""The discrete Weibull and beta-geometric estimators."""

from reliagof.core.arrays import FloatArray
from reliagof.core.catalog import TestSpec
from reliagof.core.estimator import Resamples
from reliagof.core.parallel import Verbose
from reliagof.core.seeds import RandomState
from reliagof.discrete.estimator import CountGOF
from reliagof.discrete.fitted.beta_geometric import beta_geometric_family
from reliagof.discrete.fitted.hypothesis import AllAtStart, DiscreteWeibullHypothesis, FittedHypothesis
from reliagof.discrete.fitted.statistics import beta_geometric_catalog, weibull_catalog
from reliagof.discrete.fitted.weibull import weibull_family
from reliagof.discrete.hypothesis import CountHypothesis
from reliagof.discrete.kinds import COMPLETE
from reliagof.samples.counts import is_censored


class DiscreteWeibullGOF(CountGOF):
    """Fit the discrete Weibull law, ``P(count - start >= x) = q ** (x ** beta)``, and test whether it holds.

    Its hazard rises if ``beta`` is above 1, and falls if it is below.

    Parameters
    ----------
    statistic : str, Combination or Statistic, default "auto"
        The test; see `available_statistics`. "auto" is the recommended one.
    start : {1, 0}, default 1
        The smallest possible count: 1 if the demand that failed is counted, 0 if not.
    method : {"auto", "bootstrap", "asymptotic"}, default "auto"
        "auto" is the bootstrap, which refits every sample. Only ``gst_ad`` has an asymptotic law.
    n_resamples, n_jobs, random_state, verbose
        As for `GeometricGOF`.

    Attributes
    ----------
    params_, bse_ : pandas.Series
        ``q``, ``beta`` and ``scale = (-log q) ** (-1 / beta)``, and their standard errors.
    llf_ : float
        The log-likelihood.
    n_obs_ : int
        The number of counts.

    Examples
    --------
    >>> from reliagof import DiscreteWeibullGOF, datasets
    >>> model = DiscreteWeibullGOF(n_resamples=999, random_state=0).fit(datasets.load("electromechanical"))
    >>> print(f"{model.params_['beta']:.2f}", model.test().reject)
    4.09 False
    """

    _catalog = weibull_catalog

    def __init__(
        self,
        statistic: TestSpec = "auto",
        *,
        start: int = 1,
        method: str = "auto",
        n_resamples: Resamples = 9999,
        n_jobs: int | None = None,
        random_state: RandomState = None,
        verbose: Verbose = False,
    ) -> None:
        super().__init__(
            statistic, method=method, n_resamples=n_resamples, n_jobs=n_jobs, random_state=random_state, verbose=verbose
        )
        self.start = start

    def _hypothesize(self, x: FloatArray) -> CountHypothesis:
        hypothesis = FittedHypothesis if is_censored(x).any() else DiscreteWeibullHypothesis
        return hypothesis(weibull_family, x, int(self.start))


class BetaGeometricGOF(CountGOF):
    """Fit the law of geometric counts whose p has a beta law over the units, and test whether it holds.

    After x demands without failure, the chance of one at the next is ``pi / (1 + theta * x)``.

    Parameters
    ----------
    statistic : str, Combination or Statistic, default "auto"
        The test; see `available_statistics`. "auto" is the recommended one.
    start : {1, 0}, default 1
        The smallest possible count: 1 if the demand that failed is counted, 0 if not.
    method : {"auto", "bootstrap"}, default "auto"
        The bootstrap refits every sample.
    n_resamples, n_jobs, random_state, verbose
        As for `GeometricGOF`.

    Attributes
    ----------
    params_, bse_ : pandas.Series
        ``pi`` and ``theta``, and their standard errors. At ``theta = 0`` the law is geometric, and there are none.
    llf_ : float
        The log-likelihood.
    n_obs_ : int
        The number of counts.

    Examples
    --------
    >>> from reliagof import BetaGeometricGOF, datasets
    >>> model = BetaGeometricGOF(n_resamples=999, random_state=0).fit(datasets.load("inspections"))
    >>> print(f"{model.params_['theta']:.4f}", model.test().reject)
    0.0503 False
    """

    _catalog = beta_geometric_catalog

    def __init__(
        self,
        statistic: TestSpec = "auto",
        *,
        start: int = 1,
        method: str = "auto",
        n_resamples: Resamples = 9999,
        n_jobs: int | None = None,
        random_state: RandomState = None,
        verbose: Verbose = False,
    ) -> None:
        super().__init__(
            statistic, method=method, n_resamples=n_resamples, n_jobs=n_jobs, random_state=random_state, verbose=verbose
        )
        self.start = start

    def _hypothesize(self, x: FloatArray) -> CountHypothesis:
        if not x.any():
            return AllAtStart(x, int(self.start), "beta-geometric", {"pi": 1.0, "theta": 0.0}, COMPLETE)
        return FittedHypothesis(beta_geometric_family, x, int(self.start))
