"""The geometric estimator."""

from functools import partial

from reliagof.core.arrays import FloatArray
from reliagof.core.catalog import TestSpec
from reliagof.core.estimator import Resamples
from reliagof.core.options import number
from reliagof.core.parallel import Verbose
from reliagof.core.seeds import RandomState
from reliagof.discrete.estimator import CountGOF
from reliagof.discrete.fitted.families import KnownGeometricFamily
from reliagof.discrete.fitted.hypothesis import FittedHypothesis
from reliagof.discrete.geometric.hypothesis import CensoredGeometric, EstimatedGeometric, KnownGeometric
from reliagof.discrete.geometric.statistics import catalog
from reliagof.discrete.hypothesis import CountHypothesis
from reliagof.samples.counts import MAX_TOTAL, is_censored


class GeometricGOF(CountGOF):
    """Fit the geometric law, with the same chance ``p`` of failure at every demand, and test whether it holds.

    Parameters
    ----------
    statistic : str, Combination or Statistic, default "auto"
        The test; see `available_statistics`. "auto" is the recommended one.
    start : {1, 0}, default 1
        The smallest possible count: 1 if the demand that failed is counted, 0 if not.
    p : float, optional
        The chance of failure, if it is known. By default it is estimated.
    method : {"auto", "conditional", "bootstrap", "asymptotic"}, default "auto"
        "auto" is exact: conditional on the total of the counts, or a bootstrap if `p` is known.
        Censored counts are tested by a bootstrap.
    n_resamples : int or "auto", default 9999
        Samples simulated under the model. If no more than these have the same total, all are enumerated.
        "auto" stops once the verdict is settled.
    n_jobs : int, optional
        Workers for a long simulation, as in joblib. It never changes the result.
    random_state : int or numpy.random.Generator, optional
        An integer makes the result repeatable.
    verbose : bool or "auto", default False
        Show a progress bar; with "auto", only for a long run on a terminal.

    Attributes
    ----------
    params_, bse_ : pandas.Series
        ``p``, and its standard error if it was estimated.
    llf_ : float
        The log-likelihood.
    n_obs_ : int
        The number of counts.

    Examples
    --------
    >>> from reliagof import GeometricGOF, datasets
    >>> model = GeometricGOF("ad", random_state=0).fit(datasets.load("electromechanical"))
    >>> print(f"{model.params_['p']:.4f}")
    0.0463
    >>> model.test()
    GOFResult(label='ad', statistic=5.87..., pvalue=0.0001, reject=True)
    """

    _catalog = catalog

    def __init__(
        self,
        statistic: TestSpec = "auto",
        *,
        start: int = 1,
        p: float | None = None,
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
        self.p = p

    def _hypothesize(self, x: FloatArray) -> CountHypothesis:
        start, censored = int(self.start), is_censored(x).any()
        if self.p is None:
            return CensoredGeometric(x, start) if censored else EstimatedGeometric(x, start)
        number(0, 1).check("p", self.p)
        if self.p < 1 / MAX_TOTAL:
            raise ValueError(f"p must be at least 2**-53, or its counts pass that limit; got {self.p!r}.")
        if censored:
            return FittedHypothesis(partial(KnownGeometricFamily, p=float(self.p)), x, start)
        return KnownGeometric(x, start, float(self.p))
