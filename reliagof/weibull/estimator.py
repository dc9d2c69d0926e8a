"""The Weibull estimator."""

from reliagof.core.catalog import TestSpec
from reliagof.core.hypothesis import Hypothesis
from reliagof.core.seeds import RandomState
from reliagof.field.hypothesis import FieldHypothesis
from reliagof.lifetimes.estimator import LifetimeGOF
from reliagof.samples.lifetimes import Lifetimes
from reliagof.weibull.hypothesis import WeibullHypothesis
from reliagof.weibull.statistics import catalog


class WeibullGOF(LifetimeGOF):
    """Fit the Weibull law, ``F(t) = 1 - exp(-(t / scale) ** shape)``, and test whether it holds.

    Parameters
    ----------
    statistic : str, Combination or Statistic, default "auto"
        The test; see `available_statistics`. "auto" is the recommended one for the data at hand.
    resolution : float, optional
        The step to which the times were rounded.
    method : {"auto", "pivotal", "bootstrap", "asymptotic"}, default "auto"
        How the p-value is obtained. "auto" takes an exact method where there is one.
    n_resamples : int, default 9999
        Samples simulated under the model.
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

    _catalog = catalog

    def __init__(
        self,
        statistic: TestSpec = "auto",
        *,
        resolution: float | None = None,
        method: str = "auto",
        n_resamples: int = 9999,
        n_jobs: int | None = None,
        random_state: RandomState = None,
        verbose: bool = False,
    ) -> None:
        super().__init__(
            statistic,
            method=method,
            n_resamples=n_resamples,
            n_jobs=n_jobs,
            random_state=random_state,
            verbose=verbose,
        )
        self.resolution = resolution

    def _hypothesize(self, lifetimes: Lifetimes) -> Hypothesis:
        sample = lifetimes.ordered()
        if sample is None or lifetimes.n_failures == 1:  # A lone failure at the end has no estimate, and is told so.
            return FieldHypothesis.weibull(lifetimes, self.resolution)
        return WeibullHypothesis(lifetimes, sample)
