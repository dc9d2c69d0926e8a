"""Units whose lives, and whose censoring, depend on their covariates."""

import numpy as np
import pandas as pd
from sklearn.base import BaseEstimator

SHAPE = 1.7
CENSORING = {
    "none": lambda x, rng: np.full(len(x), np.inf),
    "at one time": lambda x, rng: np.full(len(x), 1.0),
    "the frail leave early": lambda x, rng: np.exp(-2 * x) * rng.exponential(1.5, len(x)),
    "the sturdy leave early": lambda x, rng: np.exp(1.5 * x) * rng.exponential(1.0, len(x)),
    "fixed by the covariate": lambda x, rng: np.where(x > 0, 0.15, 3.0),
    "heavy": lambda x, rng: np.exp(0.5 * x) * rng.uniform(0, 0.45, len(x)),
}


def survival(x, time, effect=1.0, shape=SHAPE, scale=1.0):
    """The true law, by default."""
    return np.exp(-((time / (scale * np.exp(-effect * x))) ** shape))


def draw(rng, n, censoring="the frail leave early"):
    """The covariate, and a table with time and event."""
    x = rng.normal(size=n)
    life, stop = np.exp(-x) * rng.weibull(SHAPE, n), CENSORING[censoring](x, rng)
    return x, pd.DataFrame({"time": np.minimum(life, stop), "event": 1 * (life <= stop)})


def predictions(rng, n, censoring="the frail leave early", **model):
    x, y = draw(rng, n, censoring)
    return pd.DataFrame({"survival": survival(x, y["time"], **model), "event": y["event"]})


class GivenModel(BaseEstimator):
    """A model whose parameters are set, not learned."""

    def __init__(self, effect=1.0, shape=SHAPE):
        self.effect, self.shape = effect, shape

    def fit(self, X, y):
        self.n_features_in_ = 1
        return self

    def predict(self, X):
        return np.exp(-self.effect * np.asarray(X)[:, 0])

    def predict_survival(self, X, time):
        return survival(np.asarray(X)[:, 0], time, self.effect, self.shape)
