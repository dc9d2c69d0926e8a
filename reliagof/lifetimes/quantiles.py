"""Quantiles of a fitted law, with likelihood-ratio limits."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from scipy.optimize import brentq, minimize_scalar
from scipy.special import ndtri

from reliagof.core.arrays import FloatArray
from reliagof.core.newton import climb
from reliagof.core.options import number
from reliagof.lifetimes.laws.base import FittedLaw
from reliagof.lifetimes.laws.extreme_value import Weibull
from reliagof.lifetimes.laws.threshold import Search, ThresholdWeibull, shifted, since
from reliagof.lifetimes.likelihood import log_likelihood, slopes
from reliagof.lifetimes.tables import Tables
from reliagof.samples.columns import as_numbers, refuse_rows

Profile = Callable[[float], float]
"""The highest log-likelihood among the laws whose quantile is at this x."""

_FARTHEST = 700.0


def checked_shares(p: Any, confidence: float) -> FloatArray:
    """The shares of failed units that a user asked for."""
    number(0, 1).check("confidence", confidence)
    shares = as_numbers(np.atleast_1d(p) if np.ndim(p) == 0 else p, "p")
    advice = "It is the share of units failed: 0.1 for the B10 life."
    refuse_rows(~((shares > 0) & (shares < 1)), shares, "p must be between 0 and 1", advice)
    return shares


def quantile_table(fitted: FittedLaw, tables: Tables, shares: FloatArray, confidence: float) -> pd.DataFrame:
    """`p`, `estimate`, `lower` and `upper` for each share."""
    rows = []
    with np.errstate(all="ignore"):
        for log_hazard in np.log(-np.log1p(-shares)):
            [x] = fitted.inverse(np.array([log_hazard]))
            low = high = x
            if isinstance(fitted.law, ThresholdWeibull):
                profile, top = _threshold_profile(tables, log_hazard)
                low, high = likelihood_limits(profile, top, 1 / fitted.point[1], confidence)
            elif fitted.law.n_params:
                profile = partial(_profile, fitted, tables, log_hazard)
                low, high = likelihood_limits(profile, x, 1 / fitted.point[1], confidence)
            rows.append(fitted.clock.times(np.array([x, min(low, x), max(high, x)])))
    return pd.DataFrame(
        np.column_stack([shares, np.reshape(rows, (-1, 3))]), columns=["p", "estimate", "lower", "upper"]
    )


def likelihood_limits(profile: Profile, top: float, spread: float, confidence: float) -> tuple[float, float]:
    """Where the profile, which peaks at `top`, has fallen as far as this confidence allows. An open end is infinite."""
    peak, reach = profile(top), ndtri((1 + confidence) / 2)

    def excess(x: float) -> float:
        """Nearly linear in x on either side."""
        return float(np.sqrt(2 * np.clip(np.nan_to_num(peak - profile(x), nan=np.inf), 0, 1e6)) - reach)

    def limit(step: float) -> float:
        inner = top
        while excess(top + step) < 0:
            inner, step = top + step, 3 * step
            if abs(step) > _FARTHEST * max(1.0, spread):
                return np.copysign(np.inf, step)
        return float(brentq(excess, inner, top + step, xtol=1e-9 * spread))

    return limit(-spread / 2), limit(spread / 2)


def _profile(fitted: FittedLaw, tables: Tables, log_hazard: float, x: float) -> float:
    law = fitted.law

    def depth(log_slope: float) -> float:
        slope = np.exp(np.clip(log_slope, -60, 60))
        [at_zero] = law.inverse(np.array([log_hazard]), 0.0, slope)
        [height] = log_likelihood(law, tables, np.array([[slope * (at_zero - x), slope]]))
        return float(np.arcsinh(np.nan_to_num(-height, nan=np.inf)))  # Tame where the likelihood plunges.

    start = np.log(fitted.point[1])
    lowest = depth(start) if law.slope else minimize_scalar(depth, (start, start - 0.3), options={"xtol": 1e-6}).fun
    return float(-np.sinh(lowest))


def _threshold_profile(tables: Tables, log_hazard: float) -> tuple[Profile, float]:
    """Of the product of spacings, as the likelihood may have no maximum; and where it peaks."""
    search, weibull = Search(tables, precise=True), Weibull()
    [depth], peaks = search.best()
    thresholds = search.thresholds(np.append(depth, np.linspace(0, 1, 40) ** 2 * search.deepest))
    spacings = shifted(search.spacings[np.zeros(len(thresholds), dtype=int)], thresholds)
    start = np.tile([log_hazard, peaks.points[0, 1]], (len(thresholds), 1))

    def profile(x: float) -> float:
        # Time is counted so that the quantile is at 0, which fixes the offset.
        origins = since(np.full(len(thresholds), x), thresholds)[:, None]
        if not (rows := np.isfinite(origins[:, 0])).any():
            return -np.inf
        moved = replace(spacings, ends=spacings.ends - origins, stops=spacings.stops - origins)[rows]
        found = climb(lambda points, part: slopes(weibull, part, points), start[rows], moved, fixed=[0], positive=[1])
        return float(np.nan_to_num(found.heights, nan=-np.inf).max())

    [top] = ThresholdWeibull().inverse(np.array([log_hazard]), *peaks.points[0], thresholds[0])
    return profile, float(top)
