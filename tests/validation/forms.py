"""One true model, in each of the forms in which its predictions may be given."""

import numpy as np
import pandas as pd

SHAPE, END = 1.5, 3.0


class Weibull:
    """Proportional hazards in the columns of X. The true model has the defaults."""

    def __init__(self, effect=0.75, hazard=1.0, shape=SHAPE, other=0.0):
        self.effect, self.hazard, self.shape, self.other = effect, hazard, shape, other

    def rate(self, X):
        return self.hazard * np.exp(self.effect * np.asarray(X)[:, 0] + self.other * np.asarray(X)[:, 1])

    def predict_survival(self, X, time):
        return np.exp(-self.rate(X) * time**self.shape)

    def curves(self, X, times):
        return np.exp(-np.outer(self.rate(X), times**self.shape))


TRUE = Weibull()


def draw(rng, n, period=None, truth=TRUE, end=END):
    """Covariates and outcomes, a third of them censored. With a period, units are looked at only at its multiples."""
    X = pd.DataFrame(rng.normal(size=(n, 2)), columns=["speed", "load"])
    life, stop = (rng.exponential(size=n) / truth.rate(X)) ** (1 / truth.shape), rng.uniform(0, end, n)
    if period:
        life, stop = period * np.ceil(life / period), period * np.ceil(stop / period)
    return X, pd.DataFrame({"time": np.minimum(life, stop), "event": life <= stop})


def _on_grid(steps, end=END, period=None, digits=None):
    def fit(test, rng, n, model=TRUE):
        (X, y), times = draw(rng, n, period), end / steps * np.arange(1, steps + 1)
        curves = model.curves(X, times)
        return test.fit_curves(curves if digits is None else curves.round(digits), times, y)

    return fit


def _probabilities(test, rng, n, model=TRUE):
    X, y = draw(rng, n)
    return test.fit(model.predict_survival(X, y["time"]), event=y["event"])


def _model(test, rng, n, model=TRUE):
    return test.fit_model(model, *draw(rng, n))


def _covariates(test, rng, n, model=TRUE):
    X, y = draw(rng, n)
    makers = rng.choice(list("abcd"), n, p=[0.6, 0.3, 0.07, 0.03])
    return test.fit_model(model, X, y, covariates=X.assign(maker=makers))


class _Hidden:
    """A model whose predict_survival hides steps, or a curve that has ended."""

    def __init__(self, model, clock):
        self.predict_survival = lambda X, time: model.predict_survival(X.to_numpy(), clock(time))


def _hidden(clock):
    return lambda test, rng, n, model=TRUE: test.fit_model(_Hidden(model, clock), *draw(rng, n))


def _late_entry(test, rng, n, model=TRUE):
    X, y = draw(rng, 2 * n)
    y["entry"] = rng.uniform(0, 1, 2 * n)
    seen = np.flatnonzero(y["entry"] < y["time"])[:n]
    return test.fit_model(model, X.iloc[seen], y.iloc[seen])


def _rounded(how):
    def fit(test, rng, n, model=TRUE):
        X, y = draw(rng, n)
        return test.fit_model(model, X, y.assign(time=how(y["time"] * 4) / 4))

    return fit


FORMS = {
    "one probability a unit": _probabilities,
    "a model": _model,
    "a model, with three covariates": _covariates,
    "a model, with late entry": _late_entry,
    "20 steps": _on_grid(20),
    "100 steps": _on_grid(100),
    "10 steps": _on_grid(10),
    "10 discrete periods": _on_grid(10, period=END / 10),
    "curves that end early": _on_grid(20, end=1.0),
    "two decimals, with 0 and 1": _on_grid(50, digits=2),
}
"""Each is ``fit(test, rng, n, model)``."""

ROUGH_FORMS = {
    "5 steps": _on_grid(5),
    "3 steps": _on_grid(3),
    "one horizon": _on_grid(1, end=1.0),
    "a model, with times rounded up": _rounded(np.ceil),
    "a model, with times rounded down": _rounded(np.floor),
    "a model, with times rounded to the nearest": _rounded(np.round),
    "a function of 20 steps": _hidden(lambda time: np.floor(time / 0.15) * 0.15),
    "a function of 10 periods": _hidden(lambda time: np.ceil(time / 0.3) * 0.3),
    "a function that is flat from 1": _hidden(lambda time: np.minimum(time, 1)),
}
"""Those that leave something unknown, so that the test may be conservative."""
