"""The law on (0, 1) with density proportional to exp(z r), in forms that are stable for every z."""

import numpy as np

from reliagof.core.arrays import FloatArray

Tilt = FloatArray | float

# Below this the law is uniform to the last bit, and the formulas need no case for z = 0.
FLAT = 1e-100
_SERIES = 0.05


def log_mass(z: Tilt) -> FloatArray:
    """ln((exp(z) - 1) / z): the log of the density's integral."""
    size = np.maximum(np.abs(z), FLAT)
    return np.maximum(z, 0) + np.log(-np.expm1(-size) / size)


def moments(z: Tilt) -> tuple[FloatArray, FloatArray]:
    """The mean and the variance, which are the two derivatives of `log_mass`."""
    size = np.maximum(np.abs(z), _SERIES)
    odds = np.exp(-size) / -np.expm1(-size)
    from_peak = 1 / size - odds
    small = np.minimum(np.maximum(z, -_SERIES), _SERIES)
    square, near_flat = small * small, size == _SERIES
    mean = 1 / 2 + small * (1 / 12 - square * (1 / 720 - square / 30240))
    variance = 1 / 12 - square * (1 / 240 - square / 6048)
    return (
        np.where(near_flat, mean, np.where(small < 0, from_peak, 1 - from_peak)),
        np.where(near_flat, variance, size**-2 - odds * (1 + odds)),
    )


def cdf(z: Tilt, r: FloatArray) -> FloatArray:
    """The chance of a value below r. That of a value above it is ``cdf(-z, 1 - r)``."""
    fall = -np.maximum(np.abs(z), FLAT)
    below = np.expm1(fall * r)
    below /= np.expm1(fall)
    if np.max(z) > 0:
        below *= np.exp(np.maximum(z, 0) * (r - 1))
    return below


def draw_falling(rng: np.random.Generator, rate: Tilt, widths: FloatArray, shape: tuple[int, ...]) -> FloatArray:
    """Exponential values with a positive `rate`, each truncated to (0, width), and multiplied by minus the rate."""
    values = rng.random(shape)
    values *= np.expm1(-rate * widths)
    return np.log1p(values, out=values)


def draw(rng: np.random.Generator, slope: float, widths: FloatArray) -> FloatArray:
    """For each width, a value in (0, width) with density proportional to exp(slope x)."""
    rate = max(abs(slope), FLAT)
    from_peak = draw_falling(rng, rate, widths, widths.shape) / -rate
    return widths - from_peak if slope > 0 else from_peak
