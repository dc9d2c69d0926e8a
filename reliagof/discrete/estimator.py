"""The base of the estimators for counts."""

from typing import Any, Self, cast

from reliagof.core.arrays import FloatArray
from reliagof.core.estimator import BaseGOF
from reliagof.core.options import integer
from reliagof.discrete.hypothesis import CountHypothesis
from reliagof.exceptions import warn
from reliagof.samples.counts import as_counts


class CountGOF(BaseGOF):
    """A family gives `_hypothesize`. Its counts begin at 0, unless it has the argument `start`."""

    start: int = 0

    def fit(self, X: Any, y: Any = None) -> Self:
        """Fit the model by maximum likelihood.

        Parameters
        ----------
        X : array-like or DataFrame
            Whole numbers; or a table with ``count`` and optionally ``quantity``, how often each count occurs.
        y : None
            Not used; there for scikit-learn.

        Returns
        -------
        self
        """
        self._forget()
        integer(0, 1).check("start", self.start)
        if y is not None:
            warn(
                "y is not used. Give frequencies as a table with count and quantity; censored counts cannot be tested."
            )
        return self._adopt(self._hypothesize(as_counts(X, int(self.start))))

    def score(self, X: Any, y: Any = None) -> float:
        """The mean log-likelihood of new counts, given as for `fit`."""
        fitted = cast(CountHypothesis, self._fitted)
        x = as_counts(X, fitted.start)
        return fitted.log_likelihood(x) / len(x)

    def _hypothesize(self, x: FloatArray) -> CountHypothesis:
        """The model fitted to counts less `start`."""
        raise NotImplementedError
