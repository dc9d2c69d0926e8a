"""The logistic law on log time."""

from typing import Any

import numpy as np
from scipy.special import expit

from reliagof.core.arrays import FloatArray, log1mexp
from reliagof.lifetimes.laws.base import LocationScale


class LogLogistic(LocationScale):
    name = "log-logistic"

    def standard_log_hazard(self, z: FloatArray) -> FloatArray:
        return log_softplus(z)

    def standard_inverse(self, log_hazards: FloatArray) -> FloatArray:
        hazards = np.exp(log_hazards)
        return hazards + log1mexp(hazards)

    def standard_density(self, z: FloatArray) -> tuple[FloatArray, Any, Any]:
        log_density = z - 2 * softplus(z)
        return log_density, 1 - 2 * expit(z), 2 * np.exp(log_density)

    def distribution(self, **params: float) -> Any:
        from scipy.stats import fisk

        return fisk(params["shape"], scale=params["scale"])


def softplus(z: FloatArray) -> FloatArray:
    """ln(1 + exp(z))."""
    return np.maximum(z, 0) + np.log1p(np.exp(-np.abs(z)))


def log_softplus(z: FloatArray) -> FloatArray:
    return np.where(z < -36, z, np.log(softplus(z)))
