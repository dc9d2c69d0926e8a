"""Sample sizes and tables of critical values."""

import math
from collections.abc import Sequence
from dataclasses import replace
from functools import cache
from typing import Any

import numpy as np
import pandas as pd

from reliagof.core.catalog import TestSpec
from reliagof.core.estimator import BaseGOF
from reliagof.core.options import integer, number
from reliagof.core.seeds import RandomState
from reliagof.power import alternatives, arguments
from reliagof.power.censoring import TypeII, resolve_censoring
from reliagof.power.pivotal import calibrate, fit_template
from reliagof.power.study import Study

_FIRST_SIZE = 32


def sample_size(
    estimator: BaseGOF,
    distribution: Any,
    power: float = 0.8,
    alpha: float = 0.05,
    *,
    censoring: Any = None,
    n_samples: int = 2000,
    max_n: int = 10_000,
    n_resamples: int | None = None,
    n_jobs: int | None = None,
    random_state: RandomState = None,
    verbose: bool | None = None,
) -> int:
    """The number of units, or of systems, at which the estimator's test reaches a given power.

    It is found by bisection on simulated powers, so with the default `n_samples` it is good to about 5%. Under
    random or type-I censoring the samples of one size share a few bootstraps, if their null laws prove alike. Where
    each needs a simulation of its own, as counts and rounded times do, it takes minutes.

    Parameters
    ----------
    estimator, distribution, alpha, censoring, n_samples, n_resamples, n_jobs, random_state, verbose
        As in `power_study`, with one distribution and one level.
    power : float, default 0.8
        The wanted chance of rejecting.
    max_n : int, default 10,000
        Give up, with a ValueError, if this size is not enough.

    Examples
    --------
    >>> from reliagof import WeibullGOF
    >>> from reliagof.power import sample_size
    >>> round(sample_size(WeibullGOF("ad"), "even_mixture", random_state=0), -1)
    60
    """
    model = arguments.prepare(
        estimator, n_resamples=n_resamples, n_jobs=n_jobs, random_state=random_state, verbose=verbose
    )
    number(0, 1).check("alpha", alpha)
    number(alpha, 1).check("power", power)
    integer(1, arguments.MAX_N).check("max_n", max_n)
    integer(1, arguments.MAX_SAMPLES).check("n_samples", n_samples)
    study = Study(model, arguments.named_tests(model, None), [alpha], n_samples, n_resamples, may_pool=True)
    source = alternatives.resolve(distribution)

    @cache
    def reached(n: int) -> float:
        try:
            # A tenth of the samples tells most sizes from the one sought.
            first = next(
                replace(study, n_samples=max(n_samples // 10, min(n_samples, 100))).run([source], n, censoring)
            )
            if abs(first["power"] - power) > 3 * math.sqrt(power * (1 - power) / first["n_samples"]):
                return float(first["power"])
            return float(next(study.run([source], n, censoring))["power"])
        except ValueError:
            if n >= high:  # Otherwise a larger sample could be tested, and this one is just too small.
                raise
            return 0.0

    low, high = 0, min(_FIRST_SIZE, max_n)
    while reached(high) < power:
        if high == max_n:
            raise ValueError(
                f"The power against {source.name} is only {reached(high):.1%} at max_n = {max_n:,}. "
                "Raise max_n, or choose another test."
            )
        low, high = high, min(2 * high, max_n)
    while high - low > max(1, high // 10):
        middle = (low + high) // 2
        low, high = (middle, high) if reached(middle) < power else (low, middle)
    if high - low == 1:
        return high
    return math.ceil(low + (high - low) * (power - reached(low)) / (reached(high) - reached(low)))


def critical_values(
    estimator: BaseGOF,
    n: int | Sequence[int] = (10, 20, 50, 100),
    statistics: TestSpec | Sequence[TestSpec] | None = None,
    alpha: float | Sequence[float] = (0.1, 0.05, 0.01),
    *,
    censoring: str | None = None,
    n_resamples: int | None = None,
    n_jobs: int | None = None,
    random_state: RandomState = None,
    verbose: bool | None = None,
) -> pd.DataFrame:
    """A table of critical values, for lifetimes that are complete or type-II censored.

    On other data they depend on the sample: take them from its `GOFResult`.

    Parameters
    ----------
    estimator, n, statistics, alpha, censoring, n_resamples, n_jobs, random_state, verbose
        As in `power_study`.

    Returns
    -------
    pandas.DataFrame
        A row for each `n`, `statistic` and `alpha`. The test rejects below `lower` or above `upper`; an open
        end is infinite.

    Examples
    --------
    >>> from reliagof import WeibullGOF
    >>> from reliagof.power import critical_values
    >>> critical_values(WeibullGOF("ad"), n=50, alpha=[0.1, 0.01], random_state=0)["upper"].round(1).tolist()
    [0.6, 1.0]
    """
    model = arguments.prepare(
        estimator, n_resamples=n_resamples, n_jobs=n_jobs, random_state=random_state, verbose=verbose
    )
    tests, alphas = arguments.named_tests(model, statistics), arguments.levels(alpha)
    scheme = resolve_censoring(censoring, lambda: np.ones(1))
    rows = []
    for size in arguments.sizes(n):
        template = fit_template(model, size, scheme) if isinstance(scheme, TypeII) else None
        if template is None:
            raise ValueError(
                "A table of critical values needs a pivotal test: complete or type-II censored lifetimes, not "
                "rounded. Otherwise they depend on the sample, and its result holds them."
            )
        for name, law in zip(tests, calibrate(template, list(tests.values())), strict=True):
            rows += [(size, name, level, *law.critical_values(level)) for level in alphas]
    frame = pd.DataFrame(rows, columns=["n", "statistic", "alpha", "lower", "upper"])
    frame.attrs["seed"] = model.random_state
    return frame
