"""The test of a survival model's predictions."""

from typing import Any, Self

from reliagof.core.catalog import TestSpec
from reliagof.core.combination import Test
from reliagof.core.estimator import BaseGOF
from reliagof.core.options import FLAG
from reliagof.core.seeds import RandomState
from reliagof.exceptions import UnsuitedTestError
from reliagof.exponential.hypothesis import ExponentialHypothesis
from reliagof.exponential.statistics import catalog
from reliagof.lifetimes.likelihood import log_likelihood
from reliagof.validation.residuals import Residuals


class CalibrationGOF(BaseGOF):
    """Test whether a survival or remaining-life model's predicted distributions are right on held-out units.

    If they are, the Cox-Snell residuals ``-log(survival)`` are a censored sample of the unit exponential law.
    Nothing is fitted. Censoring may depend on the model's covariates.

    Parameters
    ----------
    statistic : str, Combination or Statistic, default "auto"
        The test; the labels are those of `ExponentialGOF` with a given scale.
    clip : bool, default False
        What to do with a unit that failed where `survival` is 1, or lasted until it is 0. By default that is an
        error. If True, it counts as the most extreme unit, with a warning: for rounded or stepwise predictions.
    method : {"auto", "pivotal", "bootstrap", "asymptotic"}, default "auto"
        "auto" is exact without censoring, and otherwise a bootstrap that censors alike.
    n_resamples, n_jobs, random_state, verbose
        As for `WeibullGOF`.

    Attributes
    ----------
    params_, bse_ : pandas.Series
        The residuals' ``scale``, which is 1 and has no standard error.
    llf_ : float
        The log-likelihood of the residuals, not of the times.
    n_obs_ : int
        The number of units, failed or not.

    Examples
    --------
    >>> import numpy as np
    >>> from reliagof import CalibrationGOF
    >>> life = np.random.default_rng(0).exponential(100, size=200)
    >>> time, event = np.minimum(life, 150), life <= 150
    >>> CalibrationGOF(random_state=0).fit(np.exp(-time / 100), event=event).test().reject
    False
    >>> CalibrationGOF(random_state=0).fit(np.exp(-time / 200), event=event).test().reject
    True
    """

    _catalog = catalog

    def __init__(
        self,
        statistic: TestSpec = "auto",
        *,
        clip: bool = False,
        method: str = "auto",
        n_resamples: int = 9999,
        n_jobs: int | None = None,
        random_state: RandomState = None,
        verbose: bool = False,
    ) -> None:
        super().__init__(
            statistic, method=method, n_resamples=n_resamples, n_jobs=n_jobs, random_state=random_state, verbose=verbose
        )
        self.clip = clip

    def fit(self, X: Any, y: Any = None, *, event: Any = None) -> Self:
        """Take the predictions to be tested.

        Parameters
        ----------
        X : array-like or DataFrame
            Each unit's predicted chance of outlasting its own observed time; or a table with ``survival`` and
            optionally ``event`` and ``quantity``.
        y, event : array-like, optional
            Either one: for each unit, 1 if it failed at that time and 0 if it was still running.

        Returns
        -------
        self
        """
        self._forget()
        return self._adopt(self._read(X, y, event).hypothesis())

    def score(self, X: Any, y: Any = None, *, event: Any = None) -> float:
        """The mean log-likelihood of new residuals. It does not measure calibration; `make_gof_scorer` does."""
        params = self._fitted.params
        lifetimes = self._read(X, y, event).lifetimes
        return log_likelihood(lifetimes, **params) / lifetimes.n_units

    def _read(self, data: Any, y: Any, event: Any) -> Residuals:
        if y is not None and event is not None:
            raise ValueError("y and event both stand for the event flags. Give one of them.")
        return Residuals.read(data, event if y is None else y, clip=self.clip)

    def _check_settings(self) -> None:
        super()._check_settings()
        FLAG.check("clip", self.clip)

    def _resolve(self, spec: TestSpec) -> Test:
        test = super()._resolve(spec)
        if isinstance(self._fitted, ExponentialHypothesis):
            try:
                self._fitted.refuse_if_blind(test)
            except UnsuitedTestError:
                raise UnsuitedTestError(
                    f"{test.label} cannot see predictions that are all too optimistic or all too pessimistic. "
                    "Use ad, or combine it with mttf."
                ) from None
        return test
