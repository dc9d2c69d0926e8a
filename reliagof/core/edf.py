"""Distances between an empirical distribution function and the uniform one, under type-II censoring or none."""

import numpy as np

from reliagof.core.arrays import FloatArray, lazy, row_dot, row_sum, tail_sums


class Uniforms:
    """Sorted probability transforms, shape (replicates, m), of samples of n = n_left + m + n_right units.

    The `n_left` smallest and `n_right` largest values are unseen. Give `complement`, which is 1 - u, where it
    is known more precisely than by subtraction.
    """

    def __init__(
        self, u: FloatArray, *, complement: FloatArray | None = None, n_left: int = 0, n_right: int = 0
    ) -> None:
        self.u = u
        self._complement = complement
        self.n_left, self.n_right = n_left, n_right
        self.n = n_left + u.shape[1] + n_right

    @lazy
    def ranks(self) -> FloatArray:
        return np.arange(self.n_left + 1.0, self.n - self.n_right + 1.0)

    @lazy
    def log_u(self) -> FloatArray:
        return np.log(self.u)

    @lazy
    def hazards(self) -> FloatArray:
        """-ln(1 - u)."""
        return -np.log1p(-self.u) if self._complement is None else -np.log(self._complement)

    @lazy
    def deviations(self) -> FloatArray:
        """Each value less the middle of its step in the empirical distribution function."""
        return self.u - (self.ranks - 0.5) / self.n

    @lazy
    def extremes(self) -> tuple[FloatArray, FloatArray]:
        """D+ and D-: how far the empirical function rises above, and falls below, the uniform one."""
        half_step = 0.5 / self.n
        return half_step - self.deviations.min(axis=1), half_step + self.deviations.max(axis=1)

    def tail_logs(self, weights: FloatArray) -> FloatArray:
        """Minus the sum of ln(u) with these weights, and of ln(1 - u) with 2 less them."""
        return row_dot(self.hazards, 2 - weights) - row_dot(self.log_u, weights)

    @property
    def window(self) -> tuple[FloatArray | float, FloatArray | float]:
        """The part of (0, 1) over which the empirical function is known."""
        return self.u[:, 0] if self.n_left else 0.0, self.u[:, -1] if self.n_right else 1.0

    @property
    def levels(self) -> tuple[float, float]:
        """The empirical function's values at the ends of the window."""
        return self.n_left / self.n, (self.n - self.n_right) / self.n


class PlainUniforms(Uniforms):
    """A complete sample with no value so near 0 or 1 that digits are lost."""

    def tail_logs(self, weights: FloatArray) -> FloatArray:
        """Opposite ranks share a weight, and so a logarithm."""
        products = 1 - self.u[:, ::-1]
        products *= self.u
        return -row_dot(np.log(products, out=products), weights)


class HazardUniforms(Uniforms):
    """Probability transforms 1 - exp(-t) of sorted cumulative hazards t, exact in both tails.

    Give `log_hazards` where t itself may have underflowed.
    """

    def __init__(
        self, hazards: FloatArray, *, log_hazards: FloatArray | None = None, n_left: int = 0, n_right: int = 0
    ) -> None:
        u = np.negative(hazards)
        np.negative(np.expm1(u, out=u), out=u)
        super().__init__(u, n_left=n_left, n_right=n_right)
        self.hazards = hazards
        self._log_hazards = log_hazards

    @lazy
    def log_u(self) -> FloatArray:
        logs = self._log_hazards
        if logs is None or not (logs[:, 0] < -36).any():
            return np.log(self.u)
        return np.where(logs < -36, logs, np.log(self.u))


class SpacingUniforms(Uniforms):
    """The partial sums of k + 1 spacings over their total: k ordered uniforms, if the spacings are exponential."""

    def __init__(self, spacings: FloatArray) -> None:
        sums = np.cumsum(spacings, axis=1)
        self._spacings, self._total = spacings, sums[:, -1:]
        super().__init__(sums[:, :-1] / self._total)

    @lazy
    def hazards(self) -> FloatArray:
        return -np.log(tail_sums(self._spacings[:, 1:]) / self._total)


def kolmogorov_smirnov(sample: Uniforms) -> FloatArray:
    """sqrt(n) times the largest gap."""
    return np.sqrt(sample.n) * np.maximum(*sample.extremes)


def kuiper(sample: Uniforms) -> FloatArray:
    """sqrt(n) times the sum of the largest gaps above and below."""
    return np.sqrt(sample.n) * np.add(*sample.extremes)


def cramer_von_mises(sample: Uniforms) -> FloatArray:
    """n times the integral of the squared gap."""
    (low, high), (p, q), n = sample.window, sample.levels, sample.n
    ends = n / 3 * ((high - q) ** 3 - (low - p) ** 3)
    return row_dot(sample.deviations, sample.deviations) + sample.u.shape[1] / (12 * n**2) + ends


def watson(sample: Uniforms) -> FloatArray:
    """n times the integral of the squared gap, less its mean over the window."""
    (low, high), (p, q), n = sample.window, sample.levels, sample.n
    area = ((low - p) ** 2 - (high - q) ** 2) / 2 - row_sum(sample.deviations) / n
    return cramer_von_mises(sample) - n * area**2 / (high - low)


def anderson_darling(sample: Uniforms) -> FloatArray:
    """n times the integral of the squared gap over u (1 - u)."""
    (low, high), (p, q), n = sample.window, sample.levels, sample.n
    distance = sample.tail_logs((2 * sample.ranks - 1) / n) - n * (high - low)
    if sample.n_right:
        distance += n * (q**2 * sample.log_u[:, -1] + (1 - q) ** 2 * sample.hazards[:, -1])
    if sample.n_left:
        distance -= n * (p**2 * sample.log_u[:, 0] + (1 - p) ** 2 * sample.hazards[:, 0])
    return distance


# Label: the distance, and its name for a catalogue.
DISTANCES = {
    "ks": (kolmogorov_smirnov, "Kolmogorov-Smirnov"),
    "kuiper": (kuiper, "Kuiper"),
    "cm": (cramer_von_mises, "Cramer-von Mises"),
    "watson": (watson, "Watson"),
    "ad": (anderson_darling, "Anderson-Darling"),
}
