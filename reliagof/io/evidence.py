"""How unlikely a pattern in a table would be by chance. The figures guide the reader; none enters a verdict."""

import numpy as np
import pandas as pd
from scipy.special import chdtrc, fdtrc, log_ndtr

from reliagof.io.cells import Floats, Integers, Mask
from reliagof.io.observed import Observed


def chance_of_bound(below: Floats, above: Floats) -> float:
    """The chance that `below` would stay within `above` in every row, if the two were paired at random."""
    size = len(below)
    partners = size - np.searchsorted(np.sort(above), np.sort(below)[::-1]) - np.arange(size)
    return float(np.exp(np.log(partners / (size - np.arange(size))).sum()))


def chance_of_spread(sizes: Integers) -> float:
    """The chance of groups so unequal, if each unit were put in one at random."""
    return float(chdtrc(len(sizes) - 1, len(sizes) * sizes.var() / sizes.mean()))


def chance_of_no_fall(cells: Integers, filled: Mask) -> float:
    """The chance that Poisson counts with these very means would never fall along a row."""
    compared = filled[:, 1:] & (cells[:, :-1] > 0)
    before, after = cells[:, :-1][compared].astype(float), cells[:, 1:][compared]
    return float(np.exp(log_ndtr((after - before + 0.5) / np.sqrt(after + before)).sum()))


def earliness(observed: Observed) -> Floats:
    """How early each set failed, from -1 to 1: the scores of Peto and Peto (1972), with late entry."""
    ages, at = np.unique(observed.last, return_inverse=True)
    weights = observed.quantity.astype(float)
    entered_at = np.searchsorted(ages, observed.entry, side="right") * (observed.entry > 0)
    failures, leaving, entering = (
        np.bincount(places, amounts, len(ages) + 1)[:-1]
        for places, amounts in ((at, weights * observed.failed), (at, weights), (entered_at, weights))
    )
    at_risk = np.cumsum(entering - leaving) + leaving
    survival = np.append(1.0, np.cumprod(1 - failures / (np.maximum(at_risk, failures) + 1)))
    return observed.failed * survival[at] + survival[at + 1] - survival[entered_at]


def chance_of_levels(scores: Floats, weights: Floats, levels: Integers) -> float:
    """The p-value of an analysis of variance of the scores."""
    _, levels = np.unique(levels, return_inverse=True)
    means = np.bincount(levels, weights * scores) / np.bincount(levels, weights)
    return _chance_of_fit(scores, weights, means[levels], len(means) - 1)


def chance_of_trend(scores: Floats, weights: Floats, values: Floats) -> float:
    """The p-value of a straight line through the scores, against the ranks of the values."""
    ranks = pd.Series(values).rank().to_numpy()
    ranks = ranks - np.average(ranks, weights=weights)
    slope = (weights * ranks) @ scores / ((weights * ranks) @ ranks or 1.0)
    return _chance_of_fit(scores, weights, np.average(scores, weights=weights) + slope * ranks, 1)


def _chance_of_fit(scores: Floats, weights: Floats, fitted: Floats, terms: int) -> float:
    explained = weights @ (fitted - np.average(scores, weights=weights)) ** 2
    left, freedom = weights @ (scores - fitted) ** 2, weights.sum() - terms - 1
    if terms < 1 or freedom < 3 or explained < 1e-12:
        return 1.0
    return float(fdtrc(terms, freedom, explained / terms / max(left / freedom, 1e-12)))
