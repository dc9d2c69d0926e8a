"""The base of the estimators for continuous lifetimes."""

from typing import Any, ClassVar, Self

import pandas as pd

from reliagof.core.catalog import Catalog, TestSpec
from reliagof.core.estimator import BaseGOF, Resamples
from reliagof.core.options import NONE, number, one_of
from reliagof.core.parallel import Verbose
from reliagof.core.seeds import RandomState
from reliagof.lifetimes.field import FieldHypothesis, fits_to
from reliagof.lifetimes.fitting import fewest_failures
from reliagof.lifetimes.hypothesis import LifetimeHypothesis
from reliagof.lifetimes.laws.base import Law
from reliagof.lifetimes.likelihood import log_likelihood_of
from reliagof.lifetimes.ordered import OrderedHypothesis
from reliagof.lifetimes.rounding import Recording, hypothesize
from reliagof.lifetimes.statistics import general_catalog
from reliagof.lifetimes.tables import Tables
from reliagof.samples.columns import as_table, column_doubts
from reliagof.samples.lifetimes import (
    InstantFailureError,
    Lifetimes,
    as_lifetimes,
    event_flags,
    lifetime_rows,
    refuse_instant_failures,
)

RESOLUTION = NONE | number(0, closed=True)
ROUNDING = NONE | one_of("up", "down", "nearest")


def check_rounding(resolution: float | None, rounding: str | None) -> None:
    """Refuse arguments that say nothing, or two things, of how times were written down."""
    RESOLUTION.check("resolution", resolution)
    ROUNDING.check("rounding", rounding)
    if rounding and resolution == 0:
        raise ValueError(f"resolution=0 takes the times as exact, but rounding={rounding!r} does not. Give one.")


class LifetimeGOF(BaseGOF):
    """A subclass names its `_law`. That is enough for every scheme, with the tests of the general catalogue."""

    _law: Law
    _catalog: ClassVar[Catalog] = general_catalog
    _ordered: type[OrderedHypothesis] = OrderedHypothesis
    """What takes a complete or type-II censored sample."""

    def __init__(
        self,
        statistic: TestSpec = "auto",
        *,
        resolution: float | None = None,
        rounding: str | None = None,
        method: str = "auto",
        n_resamples: Resamples = 9999,
        n_jobs: int | None = None,
        random_state: RandomState = None,
        verbose: Verbose = False,
    ) -> None:
        super().__init__(
            statistic, method=method, n_resamples=n_resamples, n_jobs=n_jobs, random_state=random_state, verbose=verbose
        )
        self.resolution = resolution
        self.rounding = rounding

    def fit(self, X: Any, y: Any = None, *, event: Any = None, entry: Any = None) -> Self:
        """Fit the model by maximum likelihood.

        Parameters
        ----------
        X : array-like, DataFrame, record array or scipy.stats.CensoredData
            Times; or a table with ``time`` and optionally ``event``, or with ``lower`` and ``upper``. Either
            table may have ``quantity``, the number of units in each row, and ``entry``.
        y : array-like, optional
            The event flags, if it holds only 0 and 1 and they are not given otherwise. Anything else is not used.
        event : array-like, optional
            For each time, 1 if the unit failed then and 0 if it was still running.
        entry : float or array-like, optional
            For each unit, the age from which it was watched: a unit that failed earlier would not be in the data.

        Returns
        -------
        self
        """
        self._forget()
        X = as_table(X)
        event = event_flags(X, y, event)
        try:
            hypothesis = self._hypothesize(as_lifetimes(X, event, entry))
        except InstantFailureError:  # Only the fit shows whether rounding explains them, and it has lost the rows.
            refuse_instant_failures(lifetime_rows(X, event, entry), name_rows=True)
            raise
        self._given_apart = tuple(name for name, value in (("event", event), ("entry", entry)) if value is not None)
        return self._adopt(hypothesis, X, column_doubts(X, event))

    @property
    def distribution_(self) -> Any:
        """The fitted law, as a frozen SciPy distribution: ``sf`` is the reliability, and ``ppf(0.1)`` the B10 life."""
        return self._lifetime_fit.law.distribution(**self.params_)

    def quantile(self, p: Any = 0.1, confidence: float = 0.95) -> pd.DataFrame:
        """The age by which a share of the units fails, with likelihood-ratio limits.

        If the times are rounded enough to matter and `rounding` is not given, the limits cover every direction.

        Parameters
        ----------
        p : float or array-like, default 0.1
            The share: 0.1 for the B10 life, and 0.5 for the median.
        confidence : float, default 0.95
            Of the two limits together. With no failure and a known shape there is only a lower one.

        Returns
        -------
        pandas.DataFrame
            `p`, `estimate`, `lower` and `upper`.

        Examples
        --------
        >>> from reliagof import WeibullGOF, datasets
        >>> b10 = WeibullGOF().fit(datasets.load("generator_fans")).quantile(0.1)
        >>> b10[["estimate", "lower", "upper"]].round(-1)
           estimate   lower   upper
        0    3140.0  1420.0  5660.0
        """
        from reliagof.lifetimes.quantiles import checked_shares, quantile_table

        own = self._lifetime_fit
        assert own.recording is not None
        shares, fits = checked_shares(p, confidence), [own, *fits_to(own.recording.open_directions(own), own.law)]
        tables = [quantile_table(f.fitted, Tables.of(f.lifetimes, f.fitted.clock), shares, confidence) for f in fits]
        rows = pd.concat(tables).groupby(level=0)
        return tables[0].assign(lower=rows["lower"].min(), upper=rows["upper"].max())

    def score(self, X: Any, y: Any = None, *, event: Any = None, entry: Any = None) -> float:
        """The mean log-likelihood per unit of new data, given as for `fit`."""
        own, X = self._lifetime_fit, as_table(X)
        given = as_lifetimes(X, event_flags(X, y, event), entry)
        assert isinstance(own.recording, Recording)
        return log_likelihood_of(own.recording.intervals(given), own.fitted) / given.n_units

    @property
    def _lifetime_fit(self) -> LifetimeHypothesis:
        hypothesis = self._fitted
        assert isinstance(hypothesis, LifetimeHypothesis)
        return hypothesis

    def _check_settings(self) -> None:
        super()._check_settings()
        check_rounding(self.resolution, self.rounding)

    def _hypothesize(self, given: Lifetimes) -> LifetimeHypothesis:
        return hypothesize(given, self._law, self._as_written, self.resolution, self.rounding)

    def _as_written(self, lifetimes: Lifetimes) -> LifetimeHypothesis:
        sample = lifetimes.ordered()
        # A lone failure at the end has no estimate of a shape, and is told so.
        if sample is None or (lifetimes.n_failures == 1 and fewest_failures(self._law) and self._law.slope is None):
            return FieldHypothesis(lifetimes, self._law)
        return self._ordered(lifetimes, self._law, sample)
