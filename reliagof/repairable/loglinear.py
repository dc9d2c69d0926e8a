"""Maximum likelihood for the intensity exp(a + b x + d l), at a time x after the origin l of a segment.

This is ARA1-LLP with d = b (1 - rho). The likelihood is concave in (b, d) and far from it in rho. With every
origin at 0 it is the log-linear Poisson process, and d plays no part.
"""

from dataclasses import dataclass

import numpy as np

from reliagof.core.arrays import BoolArray, FloatArray, IntArray, lazy, row_dot, row_sum
from reliagof.repairable import truncated
from reliagof.repairable.bounded import maximise
from reliagof.repairable.segments import EMPTY, Segments

SAME_START = 1e-12
"""Starts of segments this close, as a share of the longest observation, differ by rounding alone."""


@dataclass(frozen=True)
class LogLinearFit:
    """One fit per row. Matrices have one column per segment."""

    b: FloatArray
    d: FloatArray
    """0 where `runaway` is not."""
    runaway: IntArray
    """-1 or 1 where d has no finite maximum, as the failures are all in the earliest or the latest segments."""
    mean_start: FloatArray
    lags: FloatArray
    """Each segment's start, less the mean start of the failures' segments."""
    widths: FloatArray
    leads: FloatArray | float
    possible: BoolArray
    """Whether the fitted intensity is above 0 in each segment."""

    @lazy
    def log_masses(self) -> FloatArray:
        """The log of each segment's expected failures, up to a constant in each row."""
        return _log_masses(self.b, self.d, self.lags, self.widths, self.leads, self.possible)

    def curvature(self) -> tuple[FloatArray, FloatArray, FloatArray]:
        """See `_curvature`."""
        return _curvature(self.b, self.d, self.lags, self.widths, self.leads, self.possible)


def fit_log_linear(
    starts: FloatArray,
    widths: FloatArray,
    mean_offset: FloatArray,
    mean_start: FloatArray,
    guess: tuple[float, float] = (0.0, 0.0),
    leads: FloatArray | float = 0.0,
    flat: bool = False,
) -> LogLinearFit:
    """Fit each row from its failures' sufficient statistics. `starts` and `widths` may be shared by all rows.

    `starts` are the segments' origins, and `leads`, which all rows share, the times from these to their true starts.
    If `flat`, b is held at 0.
    """
    lags = starts - mean_start[:, None]
    widths = np.broadcast_to(widths, lags.shape)
    reached = widths > EMPTY
    earlier = np.any(reached & (lags < -SAME_START), axis=1, keepdims=True)
    later = np.any(reached & (lags > SAME_START), axis=1, keepdims=True)
    finite, runaway = np.logical_and(earlier, later), np.subtract(earlier, later, dtype=np.int64).ravel()
    possible = reached & (finite | (np.abs(lags) <= SAME_START))
    lags = lags * finite

    def objective(point: FloatArray, rows: IntArray) -> tuple[FloatArray, FloatArray, FloatArray]:
        b, d = point.T
        log_total, means, information = _curvature(b, d, lags[rows], widths[rows], leads, possible[rows])
        means[:, 0] -= mean_offset[rows]
        return b * mean_offset[rows] - log_total, -means, information

    reach = np.where(finite, np.inf, [np.inf, 0.0])
    reach[:, 0] = 0.0 if flat else np.inf
    start = np.where(finite, guess, [guess[0], 0.0])
    point, value = maximise(objective, start, -reach, reach, tolerance=1e-14)
    b = np.where(np.isnan(value), np.nan, point[:, 0])
    return LogLinearFit(b, point[:, 1], runaway, mean_start, lags, widths, leads, possible)


def fit_segments(segments: Segments, guess: tuple[float, float] = (0.0, 0.0), flat: bool = False) -> LogLinearFit:
    """Fit samples that each have as many segments, and some failures."""
    shape, firsts = (segments.size, -1), np.cumsum(segments.n_failures) - segments.n_failures
    homes, origins = segments.homes, segments.origins
    totals = np.add.reduceat([segments.since_origins(homes, segments.offsets), origins[homes]], firsts, axis=1)
    mean_offset, mean_start = totals / segments.n_failures
    return fit_log_linear(
        origins.reshape(shape), segments.widths.reshape(shape), mean_offset, mean_start, guess, segments.leads, flat
    )


def _log_masses(
    b: FloatArray, d: FloatArray, lags: FloatArray, widths: FloatArray, leads: FloatArray | float, possible: BoolArray
) -> FloatArray:
    levels = d[:, None] * lags + b[:, None] * leads
    return np.where(possible, levels + np.log(widths) + truncated.log_mass(b[:, None] * widths), -np.inf)


def _curvature(
    b: FloatArray, d: FloatArray, lags: FloatArray, widths: FloatArray, leads: FloatArray | float, possible: BoolArray
) -> tuple[FloatArray, FloatArray, FloatArray]:
    """The log of the total mass, and its gradient and Hessian: the mean and covariance of (offset, lag)."""
    log_masses = _log_masses(b, d, lags, widths, leads, possible)
    peak = log_masses.max(axis=1)
    shares = np.exp(log_masses - peak[:, None])
    total = row_sum(shares)
    shares /= total[:, None]
    mean, variance = truncated.moments(b[:, None] * widths)
    centres = np.stack([leads + widths * mean, lags], axis=1)
    means = np.einsum("ijk,ik->ij", centres, shares)
    centres -= means[:, :, None]
    covariance = np.einsum("ijk,ilk->ijl", centres, centres * shares[:, None, :])
    covariance[:, 0, 0] += row_dot(shares, widths * widths * variance)
    return peak + np.log(total), means, covariance
