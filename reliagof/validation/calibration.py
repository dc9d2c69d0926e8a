"""The test of a survival model's predictions."""

from collections.abc import Iterable, Sequence
from typing import Any, Self

import pandas as pd

from reliagof.core.catalog import TestSpec
from reliagof.core.estimator import BaseGOF, Resamples
from reliagof.core.options import FLAG, NONE, number
from reliagof.core.parallel import Verbose
from reliagof.core.seeds import RandomState
from reliagof.samples.columns import as_table, column_doubts
from reliagof.validation.curves import Curves, by_unit, split_wide_table
from reliagof.validation.factors import read_covariates, select_covariates
from reliagof.validation.hypothesis import STORED, Calibration, ToleratedCalibration
from reliagof.validation.models import METHOD, Survival, predict, read_outcomes
from reliagof.validation.outcomes import Outcomes, refuse_shuffled_rows
from reliagof.validation.predictions import Predictions
from reliagof.validation.scores import kindest
from reliagof.validation.statistics import catalog


class CalibrationGOF(BaseGOF):
    """Test whether a survival or remaining-life model's predicted distributions are right on held-out units.

    Give it a fitted model with `fit_model`, a matrix of curves with `fit_curves`, or one probability for each unit
    with `fit`. Nothing is refitted. Censoring may depend on the model's covariates.

    Parameters
    ----------
    statistic : str, Combination or Statistic, default "auto"
        The test. "auto" looks at the total of failures, at their timing and, where the input allows, across
        predicted risk and within the covariates. The labels of `ExponentialGOF` with a given scale test the pooled
        Cox-Snell residuals, ``-log(survival)``.
    tolerance : float, optional
        Reject only if predicted and observed probabilities are shown to differ by more than this, such as 0.05.
    clip : bool, default False
        What `fit` does with a unit that failed where `survival` is 1, or lasted until it is 0. By default that is an
        error. If True, it counts as the most extreme unit, as it always does for models and curves.
    method : {"auto", "pivotal", "bootstrap", "asymptotic"}, default "auto"
        "auto" simulates, but for the test of a tolerance.
    n_resamples, n_jobs, random_state, verbose
        As for `WeibullGOF`.

    Attributes
    ----------
    gap_ : pandas.Series
        The largest difference between predicted and observed probabilities, overall or in a group of risk or of a
        covariate: its ``estimate``, and 95% limits ``lower`` and ``upper``.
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
    >>> CalibrationGOF(random_state=0).fit(np.exp(-time / 200), event=event).test().verdict
    'The survival model is rejected ... The predictions are too optimistic (... failures where ... were expected).'
    """

    _catalog = catalog

    def __init__(
        self,
        statistic: TestSpec = "auto",
        *,
        tolerance: float | None = None,
        clip: bool = False,
        method: str = "auto",
        n_resamples: Resamples = 9999,
        n_jobs: int | None = None,
        random_state: RandomState = None,
        verbose: Verbose = False,
    ) -> None:
        super().__init__(
            statistic, method=method, n_resamples=n_resamples, n_jobs=n_jobs, random_state=random_state, verbose=verbose
        )
        self.tolerance = tolerance
        self.clip = clip

    def fit(self, X: Any, y: Any = None, *, event: Any = None, covariates: Any = None) -> Self:
        """Take one prediction for each unit.

        Parameters
        ----------
        X : array-like or table
            Each unit's predicted chance of outlasting its own observed time. Or a table with that as ``survival``,
            and optionally ``event``, ``quantity``, a ``risk`` score and, if time is discrete, ``survival_before``:
            the chance of outlasting the period before. Or a table with ``time``, ``event``, and curves in columns
            that are named by their times.
        y, event : array-like, optional
            Either one: for each unit, 1 if it failed at that time and 0 if it was still running. A record array or
            table of ``time`` and ``event`` gives its flags.
        covariates : table or column, optional
            Numbers or categories, a row for each unit, within which the calibration is tested too. Or a list of
            the names of such columns in `X`.

        Returns
        -------
        self
        """
        self._forget()
        return self._finish(*self._read(X, y, event, covariates))

    def fit_model(self, model: Any, X: Any, y: Any = None, *, event: Any = None, covariates: Any = None) -> Self:
        """Take a fitted model's predictions for held-out units.

        Parameters
        ----------
        model
            A survival model of scikit-survival or lifelines, the results of statsmodels' ``PHReg``, a lifetime
            estimator of this library, any model with ``predict_survival(X, time)``, or a Pipeline or search around one.
        X : table or array
            The units, as the model takes them.
        y : record array, table or array-like, optional
            scikit-survival's record array; or times; or a table with ``time`` and ``event``, or ``lower`` and
            ``upper``, and optionally ``entry`` and ``quantity``. By default these are columns of `X`, under the
            names that a lifelines model was fitted with.
        event : array-like, optional
            The flags, if `y` holds only times.
        covariates : table, column, list of names or True, optional
            As for `fit`. True stands for all the columns of `X` but the outcomes.

        Returns
        -------
        self

        Examples
        --------
        >>> import numpy as np
        >>> from statsmodels.duration.hazard_regression import PHReg
        >>> from reliagof import CalibrationGOF
        >>> rng = np.random.default_rng(0)
        >>> speed, load = rng.normal(size=(2, 2000, 1))
        >>> life = rng.weibull(2, 2000) * np.exp(-0.3 * speed - 0.5 * load).ravel()
        >>> cox = PHReg(life[200:], speed[200:]).fit()
        >>> test = CalibrationGOF(random_state=0)
        >>> test.fit_model(cox, speed[:200], life[:200], covariates={"load": load[:200, 0]}).test().diagnosis
        'The predictions are too optimistic at high load ... and too pessimistic at low load ...'
        """
        self._forget()
        refuse_shuffled_rows(X if y is None else y, covariates)
        return self._fit_model(model, X, read_outcomes(model, X, y, event), covariates)

    def fit_curves(self, curves: Any, times: Any, y: Any, *, event: Any = None, covariates: Any = None) -> Self:
        """Take predicted survival curves: steps, values on a grid, or a model of discrete time.

        A failure counts as lying between the two times around it. A unit that outlasts the last time counts as
        still running then.

        Parameters
        ----------
        curves : array-like of shape (units, times)
            Each unit's chance of outlasting each of the times. Or what ``predict_survival_function`` gives:
            scikit-survival's step functions, or lifelines' table of times by units.
        times : array-like
            Increasing.
        y, event
            The outcomes, as for `fit_model`.
        covariates : table or column, optional
            As for `fit`.

        Returns
        -------
        self

        Examples
        --------
        >>> import numpy as np
        >>> from reliagof import CalibrationGOF
        >>> rng = np.random.default_rng(0)
        >>> scale, months = rng.uniform(10, 40, 300), np.arange(1, 25)
        >>> curves = np.exp(-((months / scale[:, None]) ** 2))
        >>> month_of_failure = np.ceil(scale * rng.weibull(2, 300))
        >>> CalibrationGOF(random_state=0).fit_curves(curves, months, month_of_failure).test().reject
        False
        """
        self._forget()
        curves = by_unit(curves, times, y)
        refuse_shuffled_rows(y, event, curves, covariates)
        return self._finish(*_read_curves(curves, times, Outcomes.read(y, event), covariates))

    @property
    def gap_(self) -> pd.Series:
        """The largest difference between predicted and observed probabilities, with 95% limits."""
        return pd.Series(self._calibration.gap.figures, name="gap")

    def score(self, X: Any, y: Any = None, *, event: Any = None) -> float:
        """The mean log-likelihood of new residuals. It does not measure calibration; `make_gof_scorer` does."""
        self._fitted  # noqa: B018
        predictions, _ = self._read(X, y, event, None)
        return predictions.log_likelihood / predictions.n_units

    def compare(self) -> pd.DataFrame:
        """Rank laws for the pooled residuals, which can show the form of a misfit. See `WeibullGOF.compare`."""
        from reliagof.comparison import compare

        return compare(self._calibration.pooled)

    @property
    def _calibration(self) -> Calibration:
        fitted = self._fitted
        assert isinstance(fitted, Calibration)
        return fitted

    def _fit_model(self, model: Any, X: Any, outcomes: Outcomes, covariates: Any, survival: Survival = METHOD) -> Self:
        table = read_covariates(select_covariates(covariates, X, outcomes), len(outcomes), outcomes)
        readings, stepwise = predict(model, X, outcomes, survival)
        settled = [reading.settled(table, impossible_is_routine=stepwise) for reading in readings]
        return self._finish(kindest(settled), outcomes.doubts)

    def _read(self, data: Any, y: Any, event: Any, covariates: Any) -> tuple[Predictions, Sequence[str]]:
        if isinstance(data, dict) and STORED in data:
            return Predictions(**data[STORED]), ()
        if y is not None and event is not None:
            raise ValueError("y and event both stand for the event flags. Give one of them.")
        data, event = as_table(data), as_table(event if y is None else y)
        refuse_shuffled_rows(data, event, covariates)
        if isinstance(event, pd.DataFrame) and set(event) == {"time", "event"}:  # The times are in the predictions.
            event = event["event"]
        if covariates is True:
            raise ValueError("Here covariates must be a table, or a list of the names of columns.")
        if (chosen := select_covariates(covariates, data)) is not covariates:
            data = data.drop(columns=chosen.columns)
        if wide := split_wide_table(data):
            return _read_curves(*wide[:2], Outcomes.read(wide[2], event), chosen)
        predictions = Predictions.of_probabilities(data, event, clip=self.clip)
        doubts = [*getattr(data, "attrs", {}).get("warnings", ()), *column_doubts(data, event)]
        return predictions.settled(read_covariates(chosen, len(predictions.start))), doubts

    def _finish(self, predictions: Predictions, doubts: Sequence[str]) -> Self:
        if self.tolerance:
            return self._adopt(ToleratedCalibration(predictions, float(self.tolerance)), doubts=doubts)
        return self._adopt(Calibration(predictions, pool=self.method in ("pivotal", "asymptotic")), doubts=doubts)

    def _check_settings(self) -> None:
        super()._check_settings()
        FLAG.check("clip", self.clip)
        (NONE | number(0, 0.99, closed=True)).check("tolerance", self.tolerance)
        spelling = self._catalog.spell(self.statistic)
        if self.tolerance and spelling not in ("auto", "gap"):
            raise ValueError(f"A tolerance has a test of its own, gap, so statistic cannot be {spelling}.")
        if spelling == "gap" and not self.tolerance:
            raise ValueError("The statistic gap needs a tolerance, as in CalibrationGOF(tolerance=0.05).")
        if self.__sklearn_is_fitted__() and getattr(self._fitted, "tolerance", 0) != (self.tolerance or 0):
            raise ValueError("The tolerance was changed after the fit. Fit again.")

    def _expand(self, statistics: TestSpec | Iterable[TestSpec] | None) -> list[TestSpec]:
        if statistics is None and (usual := self._calibration.usual_tests()) is not None:
            return [self.statistic, "auto", *usual]
        return super()._expand(statistics)


def _read_curves(curves: Any, times: Any, outcomes: Outcomes, covariates: Any) -> tuple[Predictions, Sequence[str]]:
    table = read_covariates(covariates, len(outcomes), outcomes)
    readings = Curves.read(curves, times, len(outcomes)).predictions(outcomes)
    return kindest([reading.settled(table, impossible_is_routine=True) for reading in readings]), outcomes.doubts
