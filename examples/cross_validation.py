"""Cross-validate survival models by their calibration: the well-specified ones pass, and the wrong one is caught."""

import numpy as np
import pandas as pd
from scipy.optimize import minimize
from sklearn.base import BaseEstimator
from sklearn.model_selection import cross_val_score
from statsmodels.duration.hazard_regression import PHReg

from reliagof import CalibrationGOF
from reliagof.validation import make_gof_scorer


class WeibullRegression(BaseEstimator):
    """Weibull lives whose log scale is linear in the covariates. A shape of 1 makes them exponential."""

    def __init__(self, shape=None):
        self.shape = shape

    def fit(self, X, y):
        time, event = y["time"].to_numpy(), y["event"].to_numpy()

        def loss(params):
            shape, log_hazard = self._law(params, X, time)
            return np.mean(np.exp(log_hazard) - event * (log_hazard + np.log(shape)))

        self.params_ = minimize(loss, np.r_[0.0, np.log(time.mean()), np.zeros(X.shape[1])]).x
        return self

    def predict_survival(self, X, time):
        return np.exp(-np.exp(self._law(self.params_, X, time)[1]))

    def _law(self, params, X, time):
        shape = self.shape or np.exp(params[0])
        return shape, shape * (np.log(time) - params[1] - X @ params[2:])


class CoxRegression(BaseEstimator):
    """Proportional hazards, with Breslow's baseline joined by straight lines so that no failure is impossible."""

    def fit(self, X, y):
        time, event = y["time"].to_numpy(), y["event"].to_numpy()
        self.coef_ = PHReg(time, X, status=event).fit().params
        order = np.argsort(time)
        at_risk = np.cumsum(np.exp(X @ self.coef_)[order][::-1])[::-1]
        failed = event[order] == 1
        self.times_, self.hazards_ = np.r_[0, time[order][failed]], np.r_[0, np.cumsum(1 / at_risk[failed])]
        return self

    def predict_survival(self, X, time):
        return np.exp(-np.interp(time, self.times_, self.hazards_) * np.exp(X @ self.coef_))


# Bearings wear out sooner under load and heat, and those under a heavy load are also taken out of service sooner.
rng = np.random.default_rng(0)
X = rng.normal(size=(600, 2))
life = 1000 * np.exp(X @ [-0.5, -0.3]) * rng.weibull(2.5, len(X))
removal = 2500 * np.exp(-0.7 * X[:, 0]) * rng.uniform(size=len(X))
y = pd.DataFrame({"time": np.minimum(life, removal), "event": life <= removal})

scorer = make_gof_scorer(CalibrationGOF(n_resamples=999))
models = {"Weibull": WeibullRegression(), "Cox": CoxRegression(), "exponential": WeibullRegression(shape=1)}
passed = {}
for name, model in models.items():
    pvalues = cross_val_score(model, X, y, scoring=scorer, cv=5, error_score="raise")
    # The folds share their training data, but twice the median p-value is a p-value however they depend.
    passed[name] = 2 * np.median(pvalues) > 0.05
    print(f"{name:<12} p-values {pvalues.round(3)}: {'not rejected' if passed[name] else 'rejected'}")

assert passed == {"Weibull": True, "Cox": True, "exponential": False}
