"""The Weibull log-likelihood of any lifetimes. The exponential law is its shape 1."""

import numpy as np

from reliagof.core.arrays import log1mexp, relative_logs
from reliagof.samples.lifetimes import Lifetimes


def log_likelihood(lifetimes: Lifetimes, scale: float, shape: float = 1.0) -> float:
    """Log densities of exact times plus log probabilities of intervals, with no combinatorial constant."""
    with np.errstate(all="ignore"):
        low, high = (shape * relative_logs(end, scale) for end in (lifetimes.lower, lifetimes.upper))
        terms = low + np.log(shape) - np.log(lifetimes.lower)
        if not lifetimes.exact.all():
            log_gain = high + log1mexp(high - low)  # Of the cumulative hazard over the interval.
            inside = np.where(log_gain < -36, log_gain, log1mexp(np.exp(log_gain)))
            terms = np.where(lifetimes.exact, terms, np.where(lifetimes.suspended, 0.0, inside))
        return float(np.sum(lifetimes.quantity * (terms - np.exp(low))))
