"""The two families of intensity. Each is a level times a function of age that has one parameter, its form."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping
from typing import NamedTuple

import numpy as np

from reliagof.core.arrays import FloatArray
from reliagof.repairable import truncated

Values = FloatArray | float
Peaks = Callable[[FloatArray], FloatArray]
"""For each of some logs, the largest of those that it will be summed with."""


class Slopes(NamedTuple):
    """First and second derivatives in the form and in the age."""

    form: Values
    age: Values
    form_form: Values
    form_age: Values
    age_age: Values


class Intensity(ABC):
    """An intensity exp(level) h(age), in a unit of time of the caller's choice."""

    title: str
    names: tuple[str, str]
    """The user's parameters: the one that sets the level, and the form."""
    constant: float
    """The form at which age does not matter."""
    limits: tuple[float, float]
    """A fitted form beyond these counts as infinite."""
    n_params: int = 2
    smooth_from: float = -np.inf
    """Below this form, the intensity has an infinite slope at age 0."""

    @abstractmethod
    def log_rate(self, form: Values, age: FloatArray) -> FloatArray:
        """ln h(age)."""

    @abstractmethod
    def log_mass(self, form: Values, age: Values, width: FloatArray) -> FloatArray:
        """The log of the integral of h from `age` to `age + width`."""

    @abstractmethod
    def wait(self, form: Values, age: FloatArray, log_mass: FloatArray) -> FloatArray:
        """The width that has this `log_mass`; infinite if there is none."""

    @abstractmethod
    def rate_slopes(self, form: FloatArray, age: FloatArray) -> Slopes:
        """Of `log_rate`."""

    @abstractmethod
    def mass_slopes(self, form: FloatArray, age: FloatArray, width: FloatArray) -> Slopes:
        """Of `log_mass`."""

    def masses(self, form: FloatArray, age: FloatArray, width: FloatArray, peaks: Peaks) -> tuple[FloatArray, Slopes]:
        """The integrals of `log_mass` with their own derivatives, all divided by exp(``peaks(some logs)``)."""
        log_masses, of_log = self.log_mass(form, age, width), self.mass_slopes(form, age, width)
        mass = np.exp(log_masses - peaks(log_masses))
        return mass, Slopes(
            mass * of_log.form,
            mass * of_log.age,
            mass * (of_log.form_form + of_log.form * of_log.form),
            mass * (of_log.form_age + of_log.form * of_log.age),
            mass * (of_log.age_age + of_log.age * of_log.age),
        )

    @abstractmethod
    def to_params(self, level: float, form: float, unit: float) -> dict[str, float]:
        """The user's parameters, from those for times divided by `unit`."""

    @abstractmethod
    def from_params(self, params: Mapping[str, float], unit: float) -> tuple[float, float]:
        """The level and the form for times divided by `unit`."""

    @abstractmethod
    def standard_errors(self, level: float, form: float, unit: float, covariance: FloatArray) -> dict[str, float]:
        """Of the user's parameters, from the covariance of the level and the form."""


class PowerLaw(Intensity):
    """h(age) = age ** (shape - 1)."""

    title, names, constant, limits = "power-law", ("scale", "shape"), 1.0, (1e-3, 1e3)
    smooth_from = 2.0

    def log_rate(self, form: Values, age: FloatArray) -> FloatArray:
        return (form - 1) * np.log(age)

    def log_mass(self, form: Values, age: Values, width: FloatArray) -> FloatArray:
        with np.errstate(divide="ignore", over="ignore"):
            return form * np.log(age + width) + np.log(-np.expm1(-form * np.log1p(width / age)) / form)

    def wait(self, form: Values, age: FloatArray, log_mass: FloatArray) -> FloatArray:
        with np.errstate(all="ignore"):
            log_power = log_mass + np.log(form)
            # The ratio of the new mass to that up to `age`. Where it is vast, the age plays no part.
            ratio = np.exp(log_power - form * np.log(age))
            return np.where(ratio < 1e300, age * np.expm1(np.log1p(ratio) / form), np.exp(log_power / form) - age)

    def rate_slopes(self, form: FloatArray, age: FloatArray) -> Slopes:
        inverse = 1 / age
        slope = (form - 1) * inverse
        return Slopes(np.log(age), slope, 0.0, inverse, -slope * inverse)

    def mass_slopes(self, form: FloatArray, age: FloatArray, width: FloatArray) -> Slopes:
        # An age of 0 stays 0 whatever the parameters, so only the terms of the far end count there.
        used = age > 0
        near, far = 1 / np.where(used, age, width), 1 / (age + width)
        span = np.log1p(width * near)
        odds = used / np.expm1(form * span)
        shrinkage = width * near * far
        by_form, by_age = odds * span, odds * shrinkage
        return Slopes(
            form=by_form - np.log(far) - 1 / form,
            age=form * (far - by_age),
            form_form=form**-2 - by_form * (span + by_form),
            form_age=far - by_age + form * by_age * (span + by_form),
            age_age=form * (by_age * (near + far - form * (shrinkage + by_age)) - far * far),
        )

    def masses(self, form: FloatArray, age: FloatArray, width: FloatArray, peaks: Peaks) -> tuple[FloatArray, Slopes]:
        # Differences of powers cost a third as much. They lose digits only in masses that are small beside their sum.
        # The segments' two ends are two rows, reused from one derivative to the next so that they stay in cache.
        ends, new = np.empty((2, len(age))), np.flatnonzero(age == 0)
        ends[0] = age
        np.add(age, width, out=ends[1])
        ends[0, new] = ends[1, new]
        logs = np.log(ends)
        powers = form * logs
        powers -= peaks(powers[1])
        np.exp(powers, out=powers)
        powers[0, new] = 0.0

        def rise(values: FloatArray) -> FloatArray:
            return values[1] - values[0]

        rates, mass = powers / ends, rise(powers) / form
        by_form = (rise(np.multiply(powers, logs, out=powers)) - mass) / form
        return mass, Slopes(
            form=by_form,
            age=rise(rates),
            form_form=(rise(np.multiply(powers, logs, out=powers)) - 2 * by_form) / form,
            form_age=rise(np.multiply(rates, logs, out=logs)),
            age_age=(form - 1) * rise(np.divide(rates, ends, out=rates)),
        )

    def to_params(self, level: float, form: float, unit: float) -> dict[str, float]:
        with np.errstate(over="ignore"):
            return {"scale": float(unit * np.exp((np.log(form) - level) / form)), "shape": form}

    def from_params(self, params: Mapping[str, float], unit: float) -> tuple[float, float]:
        shape = params["shape"]
        return float(np.log(shape) + shape * (np.log(unit) - np.log(params["scale"]))), shape

    def standard_errors(self, level: float, form: float, unit: float, covariance: FloatArray) -> dict[str, float]:
        of_log_scale = np.array([-1 / form, (1 + level - np.log(form)) / form**2])
        scale = self.to_params(level, form, unit)["scale"]
        return {"scale": scale * np.sqrt(of_log_scale @ covariance @ of_log_scale), "shape": np.sqrt(covariance[1, 1])}


class LogLinear(Intensity):
    """h(age) = exp(b age)."""

    title, names, constant, limits = "log-linear", ("a", "b"), 0.0, (-1e8, 1e8)

    def log_rate(self, form: Values, age: FloatArray) -> FloatArray:
        return form * age

    def log_mass(self, form: Values, age: Values, width: FloatArray) -> FloatArray:
        with np.errstate(divide="ignore"):
            return form * age + np.log(width) + truncated.log_mass(form * width)

    def wait(self, form: Values, age: FloatArray, log_mass: FloatArray) -> FloatArray:
        size = np.maximum(np.abs(form), truncated.FLAT)
        log_change = log_mass - form * age + np.log(size)
        with np.errstate(divide="ignore"):
            falling = -np.log1p(-np.exp(np.minimum(log_change, 0)))
        return np.where(np.less(form, 0), falling, np.logaddexp(0, log_change)) / size

    def rate_slopes(self, form: FloatArray, age: FloatArray) -> Slopes:
        return Slopes(age, form, 0.0, 1.0, 0.0)

    def mass_slopes(self, form: FloatArray, age: FloatArray, width: FloatArray) -> Slopes:
        mean, variance = truncated.moments(form * width)
        return Slopes(age + width * mean, form, width * width * variance, 1.0, 0.0)

    def to_params(self, level: float, form: float, unit: float) -> dict[str, float]:
        return {"a": level - float(np.log(unit)), "b": form / unit}

    def from_params(self, params: Mapping[str, float], unit: float) -> tuple[float, float]:
        return params["a"] + float(np.log(unit)), params["b"] * unit

    def standard_errors(self, level: float, form: float, unit: float, covariance: FloatArray) -> dict[str, float]:
        return {"a": np.sqrt(covariance[0, 0]), "b": np.sqrt(covariance[1, 1]) / unit}


class Constant(LogLinear):
    """h(age) = 1: the log-linear family, with b held at 0."""

    title, limits, n_params = "homogeneous", (0.0, 0.0), 1

    def to_params(self, level: float, form: float, unit: float) -> dict[str, float]:
        return {"rate": float(np.exp(level)) / unit}

    def standard_errors(self, level: float, form: float, unit: float, covariance: FloatArray) -> dict[str, float]:
        return {"rate": float(np.exp(level)) / unit * np.sqrt(covariance[0, 0])}


POWER_LAW, LOG_LINEAR, CONSTANT = PowerLaw(), LogLinear(), Constant()
INTENSITIES = {"plp": POWER_LAW, "llp": LOG_LINEAR}


def with_level(information: FloatArray, level_slopes: FloatArray, n: int) -> FloatArray:
    """The covariance of the level and the other estimates, from n failures.

    `information` is minus the Hessian of the profile log-likelihood per failure, and `level_slopes` the
    gradient of the best level. Everything is NaN unless the information is positive definite.
    """
    size = len(information)
    spread = np.sqrt(np.abs(np.diag(information))) + 1e-150
    scaled = information / spread / spread[:, None]
    if not np.isfinite(scaled).all() or (np.linalg.eigvalsh(scaled) < 1e-13).any():
        return np.full((size + 1, size + 1), np.nan)
    loadings = np.vstack([level_slopes, np.eye(size)]) / spread
    covariance = loadings @ np.linalg.inv(scaled) @ loadings.T
    covariance[0, 0] += 1
    return covariance / n
