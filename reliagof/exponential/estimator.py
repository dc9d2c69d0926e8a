"""The exponential estimator."""

from reliagof.core.catalog import TestSpec
from reliagof.core.combination import Test
from reliagof.core.hypothesis import Hypothesis
from reliagof.core.options import NONE, number
from reliagof.core.seeds import RandomState
from reliagof.exponential.hypothesis import ExponentialHypothesis
from reliagof.exponential.statistics import catalog
from reliagof.field.hypothesis import FieldHypothesis
from reliagof.lifetimes.estimator import LifetimeGOF
from reliagof.samples.lifetimes import Lifetimes


class ExponentialGOF(LifetimeGOF):
    """Fit the exponential law, ``F(t) = 1 - exp(-t / scale)``, and test whether the failure rate is constant.

    Parameters
    ----------
    statistic : str, Combination or Statistic, default "auto"
        The test; see `available_statistics`. "auto" is the recommended one for the data at hand.
    scale : float, optional
        The mean life, if it is known from outside these data. It is then tested too, and nothing is fitted.
    resolution : float, optional
        The step to which the times were rounded.
    method : {"auto", "pivotal", "bootstrap", "asymptotic"}, default "auto"
        How the p-value is obtained. "auto" takes an exact method where there is one. "asymptotic" simulates
        nothing: it takes the statistic's exact law where that is known, and else an approximation.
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

    _catalog = catalog

    def __init__(
        self,
        statistic: TestSpec = "auto",
        *,
        scale: float | None = None,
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
        self.scale = scale
        self.resolution = resolution

    def _check_settings(self) -> None:
        super()._check_settings()
        (NONE | number(0)).check("scale", self.scale)

    def _hypothesize(self, lifetimes: Lifetimes) -> Hypothesis:
        sample = lifetimes.ordered()
        if sample is None:
            return FieldHypothesis.exponential(lifetimes, self.resolution, self.scale)
        return ExponentialHypothesis(lifetimes, sample, self.scale)

    def _resolve(self, spec: TestSpec) -> Test:
        test = super()._resolve(spec)
        if isinstance(self._fitted, ExponentialHypothesis):
            self._fitted.refuse_if_blind(test)
        return test
