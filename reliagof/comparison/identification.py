"""Every law of lifetimes fitted to one sample and tested, side by side."""

import math
import warnings
from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
from sklearn.base import clone

from reliagof.comparison.choice import Candidate, Choice
from reliagof.comparison.lifetimes import shortage
from reliagof.comparison.table import TIED_GAP, aicc
from reliagof.core.arrays import FloatArray
from reliagof.core.estimator import Resamples
from reliagof.core.options import number
from reliagof.core.parallel import Verbose
from reliagof.core.seeds import RandomState, check_random_state, to_seed
from reliagof.exceptions import GOFWarning, warn
from reliagof.lifetimes.estimator import LifetimeGOF
from reliagof.lifetimes.estimators import GammaGOF, LogLogisticGOF, LognormalGOF, NormalGOF, Weibull3GOF
from reliagof.lifetimes.exponential.estimator import ExponentialGOF
from reliagof.lifetimes.readings import SHIFTS
from reliagof.lifetimes.weibull.estimator import GumbelGOF, WeibullGOF

ESTIMATORS: dict[str, type[LifetimeGOF]] = {
    "exponential": ExponentialGOF,
    "weibull": WeibullGOF,
    "lognormal": LognormalGOF,
    "log-logistic": LogLogisticGOF,
    "gamma": GammaGOF,
    "normal": NormalGOF,
    "gumbel": GumbelGOF,
    "weibull3": Weibull3GOF,
}
"""By the names of their sub-commands."""

_DATA_ERRORS = (ValueError, ArithmeticError)
_ON_STEPS = (
    "The times are rounded too coarsely to be ranked as exact, so each law's AICc is that of the steps in which they "
    "fell, in the direction of rounding that suits it best."
)


def identify(
    X: Any,
    quantile: float = 0.1,
    alpha: float = 0.05,
    *,
    event: Any = None,
    entry: Any = None,
    laws: Iterable[str] | None = None,
    confidence: float = 0.95,
    resolution: float | None = None,
    rounding: str | None = None,
    n_resamples: Resamples = "auto",
    n_jobs: int | None = None,
    random_state: RandomState = None,
    verbose: Verbose = False,
) -> pd.DataFrame:
    """Test every law of lifetimes on the same data, and show what life each one gives.

    Parameters
    ----------
    X, event, entry
        The lifetimes, as for `WeibullGOF.fit`.
    quantile : float, default 0.1
        The share of failed units whose age is wanted: 0.1 for the B10 life.
    alpha : float, default 0.05
        The level of each test. The true law, if it is among them, is rejected with this chance.
    laws : list of str, optional
        By default "exponential", "weibull", "lognormal", "log-logistic", "gamma", "normal", "gumbel" and "weibull3".
    confidence : float, default 0.95
        Of the limits of that life.
    resolution, rounding, n_resamples, n_jobs, random_state, verbose
        As for `WeibullGOF`, except that each simulation stops by default once its verdict is settled.

    Returns
    -------
    pandas.DataFrame
        A row for each `model`, with its `pvalue`, `reject`, `delta_aicc`, and the life's `estimate`, `lower` and
        `upper`. `error` says why a law could not be fitted or tested, and is otherwise empty. The laws that survive
        come first, then the untested and the rejected ones, each by AICc. ``attrs`` holds the `verdict` in words, the
        `survivors`, `choice_matters`, `warnings`, `notes`, and the `seed` that repeats the table or any one test.

    Examples
    --------
    >>> from reliagof import datasets, identify
    >>> table = identify(datasets.load("generator_fans"), random_state=0)
    >>> table[["model", "reject", "delta_aicc", "estimate"]].head(3).round(1)
              model  reject  delta_aicc  estimate
    0   exponential   False         0.0    3024.2
    1     lognormal   False         0.9    2953.5
    2  log-logistic   False         1.8    3059.0
    >>> table.attrs["choice_matters"]
    False
    """
    check_random_state(random_state)
    settings = {"resolution": resolution, "rounding": rounding, "n_resamples": n_resamples, "n_jobs": n_jobs}
    settings |= {"random_state": to_seed(random_state), "verbose": verbose}
    choice = choose({"X": X, "event": event, "entry": entry}, laws, quantile, alpha, confidence, **settings)
    for text in choice.warnings:
        warn(text)
    return choice.table()


def choose(
    data: dict[str, Any], laws: Iterable[str] | None, share: float, alpha: float, confidence: float, **settings: Any
) -> Choice:
    """`data` are the keywords of ``fit``, and `settings` those of every estimator, with a whole number as seed."""
    for name, value in (("quantile", share), ("alpha", alpha), ("confidence", confidence)):
        number(0, 1).check(name, value)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", GOFWarning)  # The results carry them.
        rows = [_examine(name, ESTIMATORS[name](**settings), data, share, alpha, confidence) for name in _names(laws)]
        models = [row.model for row in rows if row.model is not None]
        if not models:  # Then the fault is in the data or the settings, and the simplest law has the plainest reason.
            raise ValueError(rows[0].error)
        scores = np.array([_aicc(row.model, row.model.llf_) if row.model is not None else np.nan for row in rows])
        remarks = []
        if any(map(_is_coarse, models)):
            rounded = np.array([_aicc_of_steps(row.model, data) if row.model is not None else np.nan for row in rows])
            if (np.abs(_gaps(rounded) - _gaps(scores)) > TIED_GAP + _gaps(rounded) / 10).any():
                scores, remarks = rounded, [_ON_STEPS]
    rows = [replace(row, gap=float(gap)) for row, gap in zip(rows, _gaps(scores), strict=True)]
    return Choice(sorted(rows, key=Candidate.standing), share, alpha, confidence, settings["random_state"], remarks)


def _names(laws: Iterable[str] | None) -> Sequence[str]:
    names = list(ESTIMATORS if laws is None else [laws] if isinstance(laws, str) else laws)
    if not names or any(name not in ESTIMATORS for name in names):
        raise ValueError(f"laws must be some of {', '.join(ESTIMATORS)}; got {names!r}.")
    return [name for name in ESTIMATORS if name in names]


def _examine(
    name: str, model: LifetimeGOF, data: dict[str, Any], share: float, alpha: float, confidence: float
) -> Candidate:
    """As much as can be had of one law: a fit that allows no test still gives a life."""
    row = Candidate(name)
    try:
        row = replace(row, model=model.fit(**data))
        estimate, lower, upper = model.quantile(share, confidence).iloc[0, 1:]
        row = replace(row, estimate=estimate, lower=lower, upper=upper)
        if reason := next(filter(None, (each.uninformative for each in model._fitted.readings_for(True))), None):
            return replace(row, error=reason)
        return replace(row, result=model.test(alpha))
    except _DATA_ERRORS as error:
        return replace(row, error=str(error))


def _is_coarse(model: LifetimeGOF) -> bool:
    """Whether the law was fitted to the times as written, but has to be tested on the steps that they stand for."""
    own = model._lifetime_fit
    return bool(own.lifetimes.exact.any()) and any(reading.kind != own.kind for reading in own.readings_for(True))


def _aicc(model: LifetimeGOF, llf: float) -> float:
    own = model._lifetime_fit
    return math.nan if shortage(own.lifetimes, own.law.n_params) else aicc(llf, own.law.n_params, own.n_obs)


def _aicc_of_steps(model: LifetimeGOF, data: dict[str, Any]) -> float:
    """Every direction of rounding gives the chance of the same written values, so the best may stand for the law."""
    heights = []
    for direction in SHIFTS:
        with suppress(*_DATA_ERRORS):
            heights.append(clone(model).set_params(rounding=direction).fit(**data).llf_)
    return _aicc(model, max(heights, default=math.nan))


def _gaps(scores: FloatArray) -> FloatArray:
    return scores - np.fmin.reduce(scores)
