"""Each law from its textbook formula or from SciPy, in the parameters that a comparison reports."""

import numpy as np
import pandas as pd
from scipy import optimize, stats


class FromHazard:
    """The law with this cumulative hazard. Its density comes by a complex step."""

    def __init__(self, hazard):
        self._hazard = hazard

    def sf(self, t):
        return np.exp(-self._hazard(t))

    def pdf(self, t):
        return self._hazard(t * (1 + 1e-20j)).imag / (t * 1e-20) * self.sf(t)


def _marshall_olkin(scale, shape, a):
    return FromHazard(lambda t: np.log(1 + (np.exp((t / scale) ** shape) - 1) / a))


def _competing(scale_1, shape_1, scale_2, shape_2):
    return FromHazard(lambda t: (t / scale_1) ** shape_1 + (t / scale_2) ** shape_2)


def _mixture(weight_1, scale_1, shape_1, scale_2, shape_2):
    def survival(t):
        return weight_1 * np.exp(-((t / scale_1) ** shape_1)) + (1 - weight_1) * np.exp(-((t / scale_2) ** shape_2))

    return FromHazard(lambda t: -np.log(survival(t)))


LAWS = {
    "exponential": lambda scale: stats.expon(scale=scale),
    "Weibull": lambda scale, shape: stats.weibull_min(shape, scale=scale),
    "lognormal": lambda scale, sigma: stats.lognorm(sigma, scale=scale),
    "gamma": lambda scale, shape: stats.gamma(shape, scale=scale),
    "log-logistic": lambda scale, shape: stats.fisk(shape, scale=scale),
    "normal": lambda mean, sd: stats.norm(mean, sd),
    "Gumbel": lambda location, scale: stats.gumbel_l(location, scale),
    "three-parameter Weibull": lambda scale, shape, threshold: stats.weibull_min(shape, threshold, scale),
    "exponentiated Weibull": lambda scale, shape, theta: stats.exponweib(theta, shape, scale=scale),
    "generalized gamma": lambda scale, shape, k: stats.gengamma(k, shape, scale=scale),
    "Burr XII": lambda scale, shape, lam: stats.burr12(shape, 1 / lam, scale=scale * lam ** (-1 / shape)),
    "modified Weibull": lambda scale, shape, rate: FromHazard(lambda t: (t / scale) ** shape * np.exp(rate * t)),
    "power generalized Weibull": lambda scale, shape, nu: FromHazard(
        lambda t: (1 + (t / scale) ** shape) ** (1 / nu) - 1
    ),
    "additive Weibull": lambda scale, shape, rate: FromHazard(lambda t: rate * t + (t / scale) ** shape),
    "Marshall-Olkin Weibull": _marshall_olkin,
    "limited-failure Weibull": lambda scale, shape, share: FromHazard(
        lambda t: -np.log(1 - share + share * np.exp(-((t / scale) ** shape)))
    ),
    "two competing Weibulls": _competing,
    "two-Weibull mixture": _mixture,
}


def log_likelihood(name, params, data):
    """Of a table with lower, upper, quantity and perhaps entry."""
    law, (lower, upper, quantity) = LAWS[name](**params), data[["lower", "upper", "quantity"]].to_numpy().T
    exact = lower == upper
    with np.errstate(all="ignore"):
        before, after = (np.select([t == 0, t == np.inf], [1.0, 0.0], law.sf(t)) for t in (lower, upper))
        exits = quantity[exact] @ np.log(law.pdf(lower[exact])) + quantity[~exact] @ np.log((before - after)[~exact])
        return exits - (quantity @ np.log(law.sf(data["entry"].to_numpy())) if "entry" in data else 0)


def draw(name, params, n, rng):
    """By inversion on a fine grid."""
    grid = np.geomspace(1e-7, 1e5, 200_000)
    with np.errstate(all="ignore"):
        survival = np.nan_to_num(LAWS[name](**params).sf(grid))
    return np.exp(np.interp(rng.uniform(size=n), 1 - survival, np.log(grid)))


def observe(times, scheme, rng):
    """The times as a table of intervals."""
    lower, upper = times, times
    if scheme == "late":  # Every unit enters late, and is watched for one and the same while.
        entries = rng.choice(np.quantile(times, np.linspace(0.001, 0.7, 30)), len(times))
        stops = entries + np.quantile(times, 0.8)
        table = pd.DataFrame({"lower": np.minimum(times, stops), "upper": np.where(times <= stops, times, np.inf)})
        return table.assign(entry=entries, quantity=1)[times > entries]
    if scheme in ("right", "mixed"):
        stops = rng.uniform(0, 3 * np.quantile(times, 0.9), len(times))
        lower, upper = np.minimum(times, stops), np.where(times <= stops, times, np.inf)
    if scheme in ("grouped", "mixed"):
        edges = np.r_[0, np.quantile(times, np.linspace(0.02, 0.98, 20)) * 1.001, np.inf]
        cells = np.searchsorted(edges, times)
        grouped = (np.arange(len(times)) % 2 == 0) | (scheme == "grouped")
        lower, upper = np.where(grouped, edges[cells - 1], lower), np.where(grouped, edges[cells], upper)
    return pd.DataFrame({"lower": lower, "upper": upper}).value_counts().rename("quantity").reset_index()


def polish(function, params):
    """The most that a simplex search finds from `params`."""

    def loss(logs):
        value = function(dict(zip(params, np.exp(logs), strict=True)))
        return -value if np.isfinite(value) else np.inf

    start = np.log(list(params.values()))
    simplex = np.vstack([start, start + 0.01 * np.eye(len(start))])
    return -optimize.minimize(loss, start, method="Nelder-Mead", options={"initial_simplex": simplex}).fun


def derivatives(function, params, step=2e-4):
    """The gradient and the inverse information, by central differences in the parameters' logarithms."""
    values = np.array(list(params.values()))
    moves = step * np.eye(len(values))

    def at(move):
        return function(dict(zip(params, values * np.exp(move), strict=True)))

    gradient = np.array([at(a / 10) - at(-a / 10) for a in moves]) / (step / 5)
    hessian = np.array([[at(a + b) - at(a - b) - at(b - a) + at(-a - b) for a in moves] for b in moves]) / (4 * step**2)
    return gradient, np.linalg.inv(-hessian)
