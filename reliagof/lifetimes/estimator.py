"""The base of the estimators for continuous lifetimes."""

from typing import Any, Self

from reliagof.core.estimator import BaseGOF
from reliagof.core.hypothesis import Hypothesis
from reliagof.core.options import NONE, number
from reliagof.exceptions import warn
from reliagof.lifetimes.likelihood import log_likelihood
from reliagof.samples.lifetimes import Lifetimes, as_lifetimes


class LifetimeGOF(BaseGOF):
    """A family gives `_hypothesize`, and names its parameters ``scale`` and, if it has one, ``shape``."""

    resolution: float | None

    def fit(self, X: Any, y: Any = None, *, event: Any = None) -> Self:
        """Fit the model by maximum likelihood.

        Parameters
        ----------
        X : array-like, DataFrame or scipy.stats.CensoredData
            Times; or a table with ``time`` and optionally ``event``, or with ``lower`` and ``upper``. Either
            table may have ``quantity``, the number of units in each row.
        y : None
            Not used; there for scikit-learn.
        event : array-like, optional
            For each time, 1 if the unit failed then and 0 if it was still running.

        Returns
        -------
        self
        """
        self._forget()
        return self._adopt(self._hypothesize(self._read(X, y, event)))

    @property
    def distribution_(self) -> Any:
        """The fitted law, as a frozen SciPy distribution: ``sf`` is the reliability, and ``ppf(0.1)`` the B10 life."""
        from scipy.stats import weibull_min

        params = self._fitted.params
        return weibull_min(params.get("shape", 1.0), scale=params["scale"])

    def score(self, X: Any, y: Any = None, *, event: Any = None) -> float:
        """The mean log-likelihood per unit of new data, given as for `fit`."""
        params = self._fitted.params
        lifetimes = self._read(X, y, event)
        return log_likelihood(lifetimes, **params) / lifetimes.n_units

    def _hypothesize(self, lifetimes: Lifetimes) -> Hypothesis:
        raise NotImplementedError

    def _read(self, data: Any, y: Any, event: Any) -> Lifetimes:
        (NONE | number(0)).check("resolution", self.resolution)
        if y is not None and event is None:
            warn("y is not used. If it says which units failed, pass it as event=; or give a table with quantity.")
        return as_lifetimes(data, event, self.resolution)
