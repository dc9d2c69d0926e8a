"""The smallest-extreme-value law, H = exp(z): on log time the Weibull and exponential laws, and on time Gumbel's."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from reliagof.core.arrays import FloatArray, row_dot, row_sum
from reliagof.core.roots import solve_rows
from reliagof.lifetimes.clocks import Clock, LinearClock
from reliagof.lifetimes.laws.base import MAX_LOG_HAZARD, Hazards, LocationScale
from reliagof.lifetimes.tables import Tables


class Weibull(LocationScale):
    name = "Weibull"

    def standard_log_hazard(self, z: FloatArray) -> FloatArray:
        return z

    def standard_inverse(self, log_hazards: FloatArray) -> FloatArray:
        return log_hazards

    def standard_density(self, z: FloatArray) -> tuple[FloatArray, Any, Any]:
        hazards = np.exp(np.minimum(z, 700))
        return z - hazards, 1 - hazards, hazards

    def hazards(self, z: FloatArray) -> Hazards:
        log = np.minimum(z, MAX_LOG_HAZARD)
        return Hazards(log, np.exp(log), 1.0, 1.0)

    def distribution(self, **params: float) -> Any:
        from scipy.stats import weibull_min

        return weibull_min(params.get("shape", 1.0), scale=params["scale"])

    def solve(self, tables: Tables, guess: FloatArray | None) -> FloatArray | None:
        """With exact times the offset has a closed form, and the slope solves one equation."""
        if tables.widths is not None:
            return None
        top = np.maximum(tables.last_end, tables.last_stop)
        weights = np.hstack([tables.failed, tables.suspended])
        x = np.hstack([tables.ends, np.broadcast_to(tables.stops, tables.suspended.shape)])
        x -= top[:, None]
        np.minimum(x, 0, out=x)  # So that no exponential overflows.
        failures = tables.n_failures
        if self.slope is None:
            center = row_dot(tables.failed, x[:, : tables.ends.shape[1]]) / failures
            start = -np.log(-center) if guess is None else np.log(guess[..., 1])
            # Convergence is quadratic, so a step this short leaves an error of 1e-12.
            roots = solve_rows(_profile_score, x, weights, center, start=start, limits=(-30, 60), tolerance=1e-6)
            slope = np.exp(np.where(roots > -30, roots, np.nan))
        else:
            slope = np.full(len(top), self.slope)
        x *= slope[:, None]
        return np.column_stack([np.log(failures / row_dot(weights, np.exp(x, out=x))) - slope * top, slope])


class Gumbel(Weibull):
    name, clock = "Gumbel", LinearClock

    def estimates(self, point: Sequence[float], clock: Clock) -> dict[str, float]:
        return {"location": clock.times(-point[0] / point[1]), "scale": clock.unit / point[1]}

    def distribution(self, **params: float) -> Any:
        from scipy.stats import gumbel_l

        return gumbel_l(params["location"], params["scale"])


class GivenShape(Weibull):
    name, n_params = "known-shape Weibull", 1

    def __init__(self, shape: float) -> None:
        self.slope = float(shape)

    def remarks(self, params: Mapping[str, float]) -> dict[str, float | str]:
        return {"shape": "given, not fitted"}


class Exponential(Weibull):
    name, n_params, slope = "exponential", 1, 1.0

    def estimates(self, point: Sequence[float], clock: Clock) -> dict[str, float]:
        return {"scale": clock.times(-point[0])}


class GivenExponential(Exponential):
    """Nothing is fitted. With a scale of 1, it is the law of a survival model's Cox-Snell residuals."""

    name, n_params = "fully specified exponential", 0

    def __init__(self, scale: float) -> None:
        self.unit = float(scale)

    def remarks(self, params: Mapping[str, float]) -> dict[str, float | str]:
        return {"scale": "given, not fitted"}

    def solve(self, tables: Tables, guess: FloatArray | None) -> FloatArray:
        return np.tile([0.0, 1.0], (len(tables), 1))


def _profile_score(
    log_slope: FloatArray, x: FloatArray, weights: FloatArray, center: FloatArray
) -> tuple[FloatArray, FloatArray]:
    slope = np.exp(log_slope)
    tilted = slope[:, None] * x
    np.exp(tilted, out=tilted)
    tilted *= weights
    total = row_sum(tilted)
    tilted *= x
    mean = row_sum(tilted) / total
    excess = slope * (mean - center)
    return 1 - excess, excess + slope**2 * (row_dot(tilted, x) / total - mean**2)
