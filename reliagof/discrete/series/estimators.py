"""The estimators of the power series laws. Their counts begin at 0."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from reliagof.core.arrays import FloatArray
from reliagof.core.catalog import TestSpec
from reliagof.core.estimator import Resamples
from reliagof.core.options import number
from reliagof.core.parallel import Verbose
from reliagof.core.seeds import RandomState
from reliagof.discrete.estimator import CountGOF
from reliagof.discrete.fitted.families import (
    BinomialFamily,
    ExposedKnownRFamily,
    KnownRFamily,
    PoissonFamily,
    PowerSeriesFamily,
)
from reliagof.discrete.fitted.hypothesis import AllAtStart, FittedHypothesis
from reliagof.discrete.fitted.negative_binomial import NegativeBinomialFamily
from reliagof.discrete.hypothesis import CountHypothesis
from reliagof.discrete.kinds import ESTIMATED_R, EXPOSED_KNOWN_R
from reliagof.discrete.series.hypothesis import (
    MAX_TRIALS,
    BinomialHypothesis,
    NegativeBinomialHypothesis,
    PoissonHypothesis,
    PoissonRateHypothesis,
    PowerSeriesHypothesis,
    refuse_above_trials,
)
from reliagof.discrete.series.statistics import catalog, negative_binomial_catalog
from reliagof.discrete.special import Numbers
from reliagof.samples.columns import as_numbers, refuse_rows
from reliagof.samples.counts import is_censored


class PoissonGOF(CountGOF):
    """Fit the Poisson law to numbers of events, and test whether it holds.

    Parameters
    ----------
    statistic : str, Combination or Statistic, default "auto"
        The test; see `available_statistics`. "auto" is the recommended one.
    exposure : float or array-like, optional
        The running time, distance or other size behind every count, or behind each. The model is then one rate
        of events per unit of exposure. By default the counts come from equal periods.
    method : {"auto", "conditional", "bootstrap"}, default "auto"
        The test is conditional on the total of the counts, and exact. For censored counts it is a bootstrap.
    n_resamples, n_jobs, random_state, verbose
        As for `GeometricGOF`.

    Attributes
    ----------
    params_, bse_ : pandas.Series
        The ``mean``, or with `exposure` the ``rate``, and its standard error.
    llf_ : float
        The log-likelihood.
    n_obs_ : int
        The number of counts.

    Examples
    --------
    >>> from reliagof import PoissonGOF
    >>> PoissonGOF("dispersion").fit([0, 1, 0, 7, 0, 2, 0, 4]).test()
    GOFResult(label='dispersion', statistic=26, pvalue=0.00..., reject=True)
    >>> pumps = PoissonGOF(exposure=[8000, 12000, 20000, 4000, 6000], random_state=0).fit([2, 3, 6, 1, 0])
    >>> float(pumps.params_["rate"]), pumps.test().reject
    (0.00024, False)
    """

    _catalog = catalog

    def __init__(
        self,
        statistic: TestSpec = "auto",
        *,
        exposure: ArrayLike | None = None,
        method: str = "auto",
        n_resamples: Resamples = 9999,
        n_jobs: int | None = None,
        random_state: RandomState = None,
        verbose: Verbose = False,
    ) -> None:
        super().__init__(
            statistic, method=method, n_resamples=n_resamples, n_jobs=n_jobs, random_state=random_state, verbose=verbose
        )
        self.exposure = exposure

    def _hypothesize(self, x: FloatArray) -> CountHypothesis:
        exposure = _exposure(self.exposure)
        if is_censored(x).any():
            return FittedHypothesis(PoissonFamily, x, sizes=exposure)
        return PoissonHypothesis(x) if exposure is None else PoissonRateHypothesis(x, exposure)


class BinomialGOF(CountGOF):
    """Fit the binomial law to numbers of failures among known numbers of trials, and test whether it holds.

    Parameters
    ----------
    statistic : str, Combination or Statistic, default "auto"
        The test; see `available_statistics`. "auto" is the recommended one.
    trials : int or array-like
        The number of trials behind every count, or behind each. It must be given.
    method : {"auto", "conditional", "bootstrap"}, default "auto"
        The test is conditional on the total of the counts, and exact. For censored counts it is a bootstrap.
    n_resamples, n_jobs, random_state, verbose
        As for `GeometricGOF`.

    Attributes
    ----------
    params_, bse_ : pandas.Series
        ``p``, the chance that a trial fails, and its standard error.
    llf_ : float
        The log-likelihood.
    n_obs_ : int
        The number of counts.

    Examples
    --------
    >>> from reliagof import BinomialGOF
    >>> model = BinomialGOF(trials=10).fit([1, 3, 2, 0, 2, 4, 1, 3])
    >>> float(model.params_["p"]), model.test().reject
    (0.2, False)
    """

    _catalog = catalog

    def __init__(
        self,
        statistic: TestSpec = "auto",
        *,
        trials: ArrayLike | None = None,
        method: str = "auto",
        n_resamples: Resamples = 9999,
        n_jobs: int | None = None,
        random_state: RandomState = None,
        verbose: Verbose = False,
    ) -> None:
        super().__init__(
            statistic, method=method, n_resamples=n_resamples, n_jobs=n_jobs, random_state=random_state, verbose=verbose
        )
        self.trials = trials

    def _hypothesize(self, x: FloatArray) -> CountHypothesis:
        trials = _sizes(self.trials, "trials", 1, MAX_TRIALS, whole=True)
        if not is_censored(x).any():
            return BinomialHypothesis(x, trials)
        refuse_above_trials(x, trials)
        return FittedHypothesis(BinomialFamily, x, sizes=trials, size_name="trials")


class NegativeBinomialGOF(CountGOF):
    """Fit the negative binomial law, and test whether it holds.

    It is the law of the number of successes before the r-th failure, and of Poisson counts whose rates differ between
    units with a coefficient of variation of ``r ** -0.5``.

    Parameters
    ----------
    statistic : str, Combination or Statistic, default "auto"
        The test; see `available_statistics`. "auto" is the recommended one.
    r : float or array-like, optional
        The known r of every count, or of each; it need not be whole. By default it is estimated.
    exposure : float or array-like, optional
        The running time or other size behind every count, or behind each. The means are in proportion to it.
    method : {"auto", "conditional", "bootstrap"}, default "auto"
        With `r` known, no `exposure` and no censoring, the test is conditional on the total of the counts, and exact.
        Otherwise it is a bootstrap.
    n_resamples, n_jobs, random_state, verbose
        As for `GeometricGOF`.

    Attributes
    ----------
    params_, bse_ : pandas.Series
        ``p``, the chance of failure at each demand, or with `exposure` the ``rate``. If r is estimated, also ``r``
        and the ``mean``; an infinite ``r`` is the Poisson law. And their standard errors.
    llf_ : float
        The log-likelihood.
    n_obs_ : int
        The number of counts.

    Examples
    --------
    >>> from reliagof import NegativeBinomialGOF
    >>> model = NegativeBinomialGOF("dispersion", r=[1, 2, 3, 1, 2, 3, 1, 2], random_state=0)
    >>> model.fit([0, 1, 0, 7, 0, 2, 0, 4]).test()
    GOFResult(label='dispersion', statistic=25.3633, pvalue=0.0..., reject=True)
    """

    _catalog = negative_binomial_catalog

    def __init__(
        self,
        statistic: TestSpec = "auto",
        *,
        r: ArrayLike | None = None,
        exposure: ArrayLike | None = None,
        method: str = "auto",
        n_resamples: Resamples = 9999,
        n_jobs: int | None = None,
        random_state: RandomState = None,
        verbose: Verbose = False,
    ) -> None:
        super().__init__(
            statistic, method=method, n_resamples=n_resamples, n_jobs=n_jobs, random_state=random_state, verbose=verbose
        )
        self.r = r
        self.exposure = exposure

    def _hypothesize(self, x: FloatArray) -> CountHypothesis:
        exposure = _exposure(self.exposure)
        if self.r is None:
            if x.any():
                return FittedHypothesis(NegativeBinomialFamily, x, sizes=exposure, kind=ESTIMATED_R)
            params = {"r": np.inf} | ({"p": 1.0, "mean": 0.0} if exposure is None else {"rate": 0.0})
            return AllAtStart(x, 0, "negative binomial", params, ESTIMATED_R)
        r = _sizes(self.r, "r", 1e-6, 1e12)
        if exposure is not None:
            if isinstance(r, np.ndarray):
                raise ValueError("With an exposure, r must be one number, or left out to be estimated.")
            return FittedHypothesis(partial(ExposedKnownRFamily, r=r), x, sizes=exposure, kind=EXPOSED_KNOWN_R)
        if is_censored(x).any():
            return FittedHypothesis(KnownRFamily, x, sizes=r, size_name="r")
        return NegativeBinomialHypothesis(x, r)


class PowerSeriesGOF(CountGOF):
    """Fit a law with ``P(x)`` in proportion to ``A(x) * theta ** x``, and test whether it holds.

    Parameters
    ----------
    statistic : str, Combination or Statistic, default "auto"
        The test; see `available_statistics`. "auto" is the recommended one.
    coefficients : array-like or callable
        ``A(0), A(1), ...``, with all later ones 0; or a function from one integer x to ``A(x)``. It must be given.
    method : {"auto", "conditional", "bootstrap"}, default "auto"
        The test is conditional on the total of the counts, and exact. For censored counts it is a bootstrap.
    n_resamples, n_jobs, random_state, verbose
        As for `GeometricGOF`.

    Attributes
    ----------
    params_, bse_ : pandas.Series
        ``theta``, and its standard error.
    llf_ : float
        The log-likelihood.
    n_obs_ : int
        The number of counts.

    Examples
    --------
    >>> from reliagof import PowerSeriesGOF
    >>> logarithmic = PowerSeriesGOF(coefficients=lambda x: 1 / x if x else 0)
    >>> logarithmic.fit([1, 1, 2, 1, 5, 1, 3, 1]).test().reject
    False
    """

    _catalog = catalog

    def __init__(
        self,
        statistic: TestSpec = "auto",
        *,
        coefficients: ArrayLike | Callable[[int], Any] | None = None,
        method: str = "auto",
        n_resamples: Resamples = 9999,
        n_jobs: int | None = None,
        random_state: RandomState = None,
        verbose: Verbose = False,
    ) -> None:
        super().__init__(
            statistic, method=method, n_resamples=n_resamples, n_jobs=n_jobs, random_state=random_state, verbose=verbose
        )
        self.coefficients = coefficients

    def _hypothesize(self, x: FloatArray) -> CountHypothesis:
        if is_censored(x).any():
            family = PowerSeriesFamily.with_enough(x, self.coefficients)
            return FittedHypothesis(lambda *_: family, x)
        return PowerSeriesHypothesis(x, self.coefficients)


def _exposure(value: Any) -> Numbers | None:
    return None if value is None else _sizes(value, "exposure", 1e-12, 1e15)


def _sizes(value: Any, name: str, low: float, high: float, *, whole: bool = False) -> Numbers:
    """A known constant of the counts: one number, or one for each."""
    if value is None:
        raise ValueError(f"{name} must be given: one number, or one for each count.")
    domain = f"{'a whole' if whole else 'a'} number from {low:g} to {high:,.0f}"
    single = not hasattr(value, "__len__") or isinstance(value, str)
    if single and not number().contains(value):
        raise ValueError(f"{name} must be {domain}; got {value!r}.")
    sizes = as_numbers([value] if single else value, name)
    bad = ~((low <= sizes) & (sizes <= high)) | (whole & (sizes != np.floor(sizes)))
    if single and bad[0]:
        raise ValueError(f"{name} must be {domain}; got {value!r}.")
    refuse_rows(bad, sizes, f"Each of {name} must be {domain}")
    return float(sizes[0]) if single else sizes
