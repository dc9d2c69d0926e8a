"""The base of the estimators for counts."""

from typing import Any, Self, cast

from reliagof.core.arrays import FloatArray
from reliagof.core.estimator import BaseGOF
from reliagof.core.options import integer
from reliagof.discrete.hypothesis import CountHypothesis
from reliagof.exceptions import warn
from reliagof.samples.columns import as_table, column_doubts
from reliagof.samples.counts import as_counts


class CountGOF(BaseGOF):
    """A family gives `_hypothesize`. Its counts begin at 0, unless it has the argument `start`."""

    start: int = 0

    def fit(self, X: Any, y: Any = None, *, event: Any = None) -> Self:
        """Fit the model by maximum likelihood.

        Parameters
        ----------
        X : array-like, DataFrame or scipy.stats.CensoredData
            Whole numbers; or a table with ``count`` and optionally ``event`` and ``quantity``, how often each row
            occurs.
        y : None
            Not used; there for scikit-learn.
        event : array-like, optional
            1 where the count is exact, and 0 where the unit outlasted it: its true count is higher. So an open class
            "5 or more" is the count 4 with event 0.

        Returns
        -------
        self
        """
        self._forget()
        integer(0, 1).check("start", self.start)
        if y is not None:
            warn("y is not used. Mark censored counts with event=, and give frequencies in a column named quantity.")
        table = as_table(X)
        hypothesis = self._hypothesize(as_counts(table, int(self.start), event))
        return self._adopt(hypothesis, table, column_doubts(table, event))

    def score(self, X: Any, y: Any = None, *, event: Any = None) -> float:
        """The mean log-likelihood of new counts, given as for `fit`."""
        fitted = cast(CountHypothesis, self._fitted)
        x = as_counts(X, fitted.start, event)
        return fitted.log_likelihood(x) / len(x)

    def _hypothesize(self, x: FloatArray) -> CountHypothesis:
        """The model fitted to counts as `as_counts` gives them."""
        raise NotImplementedError
