"""The estimator for lifetimes that depend on stress or other covariates."""

from collections.abc import Mapping
from dataclasses import replace
from typing import TYPE_CHECKING, Any, Self

import numpy as np
import pandas as pd
from scipy.special import ndtr, ndtri
from sklearn.utils import RegressorTags, Tags

from reliagof.core.catalog import TestSpec
from reliagof.core.combination import Test
from reliagof.core.estimator import BaseGOF, Resamples
from reliagof.core.options import number, one_of
from reliagof.core.parallel import Verbose
from reliagof.core.seeds import RandomState
from reliagof.lifetimes.estimator import check_rounding
from reliagof.lifetimes.quantiles import checked_shares
from reliagof.lifetimes.regression.estimates import log_likelihood_of
from reliagof.lifetimes.regression.experiment import as_covariates, read_experiment, read_lifetimes
from reliagof.lifetimes.regression.hypothesis import LAWS, RegressionHypothesis
from reliagof.lifetimes.regression.layout import distinct_rows
from reliagof.lifetimes.regression.rounding import Recording
from reliagof.lifetimes.regression.sample import Sample, is_informative, take
from reliagof.lifetimes.regression.statistics import catalog
from reliagof.samples.columns import as_numbers, refuse_rows

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from reliagof.core.summary import TextSummary
    from reliagof.lifetimes.regression.display import Display

_SHARES_IN_USE = (0.01, 0.1, 0.5)


class RegressionGOF(BaseGOF):
    """Does a model of life against stress fit, such as that of an accelerated life test?

    The model is ``ln T = x'coef + sigma e``. The test asks whether the law of e is right, whether the relation is,
    and whether sigma is the same at every level, and gives one verdict on the three.

    Parameters
    ----------
    statistic : str, Statistic or Combination, default "auto"
        The verdict; or one question, "law", "relation" or "shape"; or any label of `available_statistics`.
    law : {"weibull", "exponential", "lognormal", "log-logistic"}, default "weibull"
    formula : str, optional
        A right-hand side as in statsmodels, such as ``"arrhenius(temp) + np.log(voltage) + C(supplier)"``.
        ``arrhenius`` takes degrees Celsius, and its coefficient is the activation energy in eV. A formula is code,
        and is run: take none from a stranger. By default every covariate is a term, and text is a category.
    use_conditions : dict, optional
        A value for each covariate, such as ``{"temp": 55}``. `quantile`, `summary` and the plots then show life there.
    resolution : float, optional
        The step to which the failure times were rounded; 0 takes them as exact. By default it is found.
    rounding : {None, "up", "down", "nearest"}, default None
        Which way they were rounded. By default the p-value allows for each.
    method : {"auto", "pivotal", "bootstrap", "asymptotic"}, default "auto"
        "auto" is exact for complete data and for levels stopped at a failure, and otherwise a bootstrap.
    n_resamples : int or "auto", default 9999
    n_jobs : int, optional
    random_state : int, Generator or None
    verbose : bool or "auto", default False

    Attributes
    ----------
    coef_ : pandas.Series
        By term, on log time, with the intercept first.
    params_, bse_ : pandas.Series
        The coefficients and ``sigma``, which is 1 / shape for a Weibull law; and their standard errors.
    llf_ : float
    n_obs_, n_features_in_ : int
    feature_names_in_ : ndarray
        If the covariates had names.

    Examples
    --------
    >>> from reliagof import RegressionGOF, datasets
    >>> model = RegressionGOF(formula="arrhenius(temp)", random_state=0).fit(datasets.load("alt_imotor"))
    >>> round(model.coef_["arrhenius(temp)"].item(), 3), model.predict({"temp": 130}).round(-2).tolist()
    (0.838, [42100.0])
    >>> result = model.test()
    >>> result.reject, [question.label for question in result.members]
    (False, ['law', 'relation', 'shape'])
    """

    _catalog = catalog

    def __init__(
        self,
        statistic: TestSpec = "auto",
        *,
        law: str = "weibull",
        formula: str | None = None,
        use_conditions: Mapping[str, Any] | None = None,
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
        self.law = law
        self.formula = formula
        self.use_conditions = use_conditions
        self.resolution = resolution
        self.rounding = rounding

    def fit(self, X: Any, y: Any = None, *, event: Any = None, entry: Any = None) -> Self:
        """Fit the model by maximum likelihood.

        Parameters
        ----------
        X : table or array-like
            The covariates, a row for each row of `y`. An array's columns are named x0, x1 and so on. Without `y`, a
            table that also holds the lifetimes.
        y : array-like, DataFrame or record array, optional
            Times; or a table with ``time`` and optionally ``event``, or with ``lower`` and ``upper``, and perhaps
            ``quantity`` and ``entry``; or scikit-survival's record array.
        event, entry : array-like, optional
            As for `WeibullGOF.fit`.

        Returns
        -------
        self
        """
        self._forget()
        for name in ("n_features_in_", "feature_names_in_"):
            self.__dict__.pop(name, None)
        experiment, doubts = read_experiment(X, y, event, entry, self.formula)
        if self.use_conditions is not None:
            experiment.matrix(self.use_conditions)
        recording = Recording(experiment.sample, self.resolution, self.rounding)
        self._adopt(RegressionHypothesis(experiment, LAWS[self.law], recording), X, doubts)
        self._given_apart = tuple(name for name, value in (("event", event), ("entry", entry)) if value is not None)
        names = experiment.terms.covariates if y is None else list(as_covariates(X).columns)
        self.n_features_in_ = len(names)
        if not isinstance(X, np.ndarray | list) and all(isinstance(n, str) for n in getattr(X, "columns", ())):
            self.feature_names_in_ = np.array(names, dtype=object)
        return self

    @property
    def coef_(self) -> pd.Series:
        """The coefficients by term, on log time, with the intercept first."""
        return self.params_.iloc[:-1]

    def coef_table(self, confidence: float = 0.95) -> pd.DataFrame:
        """The coefficients and sigma: `coef`, `std_err`, `z`, `pvalue`, and large-sample limits `lower` and `upper`.

        Sigma has no test, and its limits are symmetric in its logarithm.
        """
        number(0, 1).check("confidence", confidence)
        values, errors = self.params_, self.bse_
        reach, z = ndtri((1 + confidence) / 2) * errors, (values / errors).iloc[:-1]
        table = pd.DataFrame({"coef": values, "std_err": errors})
        table = table.assign(z=z, pvalue=2 * ndtr(-z.abs()), lower=values - reach, upper=values + reach)
        sigma = values["sigma"]
        table.loc["sigma", ["lower", "upper"]] = sigma * np.exp(np.array([-1, 1]) * reach["sigma"] / sigma)
        return table

    def summary(self, confidence: float = 0.95) -> "TextSummary":
        """The data, `coef_table` and the lives in use, as a statsmodels `Summary`. For the verdict, see `test`."""
        fit = self._fitted.summary
        return self._display(confidence).summary(f"The {fit.model} model", fit.tables()[0])

    def predict(self, X: Any) -> np.ndarray:
        """The median life under each row of covariates. One row may be a dict, such as ``{"temp": 130}``."""
        return self._own.estimates.at(self._conditions(X)[1]).quantiles(0.5)

    def predict_survival(self, X: Any, time: Any) -> np.ndarray:
        """The chance of outlasting `time`: one for all rows of `X`, one for each, or several for a single row."""
        matrix, times = self._conditions(X)[1], as_numbers(np.atleast_1d(time) if np.ndim(time) == 0 else time, "time")
        refuse_rows(~(times >= 0), times, "time must be 0 or more")
        if len({len(matrix), len(times)} - {1}) > 1:
            raise ValueError(f"X has {len(matrix):,} rows, so give one time or as many; got {len(times):,}.")
        times, levels = np.broadcast_arrays(times, np.arange(len(matrix)))
        return np.exp(-np.exp(np.minimum(self._own.estimates.at(matrix).log_hazards(times, levels), 700)))

    def quantile(self, p: Any = 0.1, X: Any = None, confidence: float = 0.95) -> pd.DataFrame:
        """The age by which a share of the units fails under given conditions, with likelihood-ratio limits.

        The limits take the model as right. Far from the stresses tested, its error can be much the larger.

        Parameters
        ----------
        p : float or array-like, default 0.1
            The share: 0.1 for the B10 life.
        X : table, dict or array-like, optional
            The conditions. By default `use_conditions`, or without them each level of the test.
        confidence : float, default 0.95
            Of the two limits together.

        Returns
        -------
        pandas.DataFrame
            For each row of `X` and each share: the covariates, `p`, `estimate`, `lower` and `upper`.

        Examples
        --------
        >>> from reliagof import RegressionGOF, datasets
        >>> model = RegressionGOF(formula="arrhenius(temp)").fit(datasets.load("alt_imotor"))
        >>> model.quantile(0.1, {"temp": 130})[["estimate", "lower", "upper"]].round(-2)
           estimate    lower    upper
        0   22800.0  13300.0  37600.0
        """
        own, shares = self._own, checked_shares(p, confidence)
        default = own.experiment.conditions if self.use_conditions is None else self.use_conditions
        conditions, matrix = self._conditions(default if X is None else X)
        firsts, places = distinct_rows(matrix)
        lives = np.empty((len(firsts), len(shares), 3))
        for column, share in enumerate(shares):
            lives[:, column, 0] = own.estimates.at(matrix[firsts]).quantiles(share)
            lives[:, column, 1:] = [own.estimates.limits(row, share, confidence) for row in matrix[firsts]]
        table = pd.DataFrame(lives[places].reshape(-1, 3), columns=["estimate", "lower", "upper"])
        table.insert(0, "p", np.tile(shares, len(matrix)))
        return conditions.loc[conditions.index.repeat(len(shares))].reset_index(drop=True).join(table, lsuffix="_x")

    def score(self, X: Any, y: Any = None, *, event: Any = None, entry: Any = None) -> float:
        """The mean log-likelihood per unit of new data, given as for `fit`."""
        own, matrix = self._own, self._conditions(X)[1]
        rows = read_lifetimes(as_covariates(X), y, event, entry)
        if not (kept := is_informative(rows)).any():
            return 0.0
        firsts, levels = distinct_rows(matrix[kept])
        sample = own.recording.like(Sample.of(take(rows, kept), levels))
        return log_likelihood_of(sample, own.estimates.at(matrix[kept][firsts])) / rows.n_units

    def plot(  # type: ignore[override]
        self,
        kind: str = "auto",
        ax: "Axes | None" = None,
        *,
        unit: str | None = None,
        band: float | None = 0.95,
        covariate: str | None = None,
    ) -> "Axes":
        """Draw the data beside the fitted model.

        Parameters
        ----------
        kind : {"auto", "probability", "life", "residuals"}, default "auto"
            Probability paper with a line for each level, which "auto" is; life against stress; or the residuals.
        ax : matplotlib.axes.Axes, optional
            Where to draw. By default, in a new figure.
        unit : str, optional
            The unit of time, such as "hours", for the labels.
        band : float or None, default 0.95
            The confidence of the "life" plot's limits on the B10 life. None draws none.
        covariate : str, optional
            The stress of the "life" plot. By default, the first covariate that holds numbers.

        Returns
        -------
        matplotlib.axes.Axes
        """
        from reliagof.plotting.kinds import plot_model

        return plot_model(self, kind, ax, unit=unit, band=band, covariate=covariate)

    def __sklearn_tags__(self) -> Tags:
        tags = super().__sklearn_tags__()
        inputs = replace(tags.input_tags, one_d_array=False, positive_only=False, categorical=True, string=True)
        targets = replace(tags.target_tags, positive_only=True)
        return replace(
            tags, estimator_type="regressor", regressor_tags=RegressorTags(), input_tags=inputs, target_tags=targets
        )

    @property
    def _own(self) -> RegressionHypothesis:
        hypothesis = self._fitted
        assert isinstance(hypothesis, RegressionHypothesis)
        return hypothesis

    def _display(self, confidence: float = 0.95) -> "Display":
        from reliagof.lifetimes.regression.display import Display

        lives = None if self.use_conditions is None else self.quantile(_SHARES_IN_USE, confidence=confidence)
        return Display(self.coef_table(confidence), lives, confidence)

    def _conditions(self, X: Any) -> tuple[pd.DataFrame, np.ndarray]:
        """The checked covariates, and their terms. An array's columns are taken in the order of the fit."""
        experiment, table = self._own.experiment, as_covariates(X)
        if isinstance(X, np.ndarray | list) and getattr(X, "dtype", np.dtype(float)).names is None:
            if table.shape[1] != self.n_features_in_:
                raise ValueError(
                    f"X has {table.shape[1]} features, but RegressionGOF is expecting {self.n_features_in_} features "
                    "as input."
                )
            table = table.set_axis(getattr(self, "feature_names_in_", table.columns), axis=1)
        if not len(table):
            raise ValueError("X is empty: it has no rows.")
        return experiment.matrix(table)

    def _check_settings(self) -> None:
        super()._check_settings()
        one_of(*LAWS).check("law", self.law)
        check_rounding(self.resolution, self.rounding)
        if not isinstance(self.formula, str | None):
            raise TypeError(f"formula must be text, such as 'arrhenius(temp)', or None; got {self.formula!r}.")
        use = self.use_conditions
        if use is not None and not (isinstance(use, dict) and use and all(np.ndim(v) == 0 for v in use.values())):
            raise TypeError(f"use_conditions must be a dict of one value for each covariate, or None; got {use!r}.")

    def _bind(self, spec: TestSpec, automatic: bool) -> Test:
        reading = self._readings(automatic).first
        assert isinstance(reading, RegressionHypothesis)
        return reading.questions.suited(super()._bind(spec, automatic))
