"""Every law of lifetimes fitted to one sample and tested, side by side."""

import math
import warnings
from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from reliagof.comparison.choice import Candidate, Choice
from reliagof.comparison.lifetimes import shortage
from reliagof.comparison.steps import ON_STEPS, are_misleading, best_height, steps_of
from reliagof.comparison.table import aicc
from reliagof.core.estimator import Resamples
from reliagof.core.options import number
from reliagof.core.parallel import Verbose
from reliagof.core.seeds import RandomState, check_random_state, to_seed
from reliagof.exceptions import GOFWarning, warn
from reliagof.lifetimes.estimator import LifetimeGOF
from reliagof.lifetimes.estimators import GammaGOF, LogLogisticGOF, LognormalGOF, NormalGOF, Weibull3GOF
from reliagof.lifetimes.exponential.estimator import ExponentialGOF
from reliagof.lifetimes.weibull.estimator import GumbelGOF, WeibullGOF
from reliagof.samples.lifetimes import Lifetimes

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

_WIDENED = "Each life is estimated from the times as written, and its limits cover every direction of rounding."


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
        steps = next(filter(None, (steps_of(model._lifetime_fit) for model in models)), [])
        on_steps = are_misleading(models[0]._lifetime_fit.lifetimes, steps)
    scores = np.array([_aicc(row.model, steps if on_steps else []) for row in rows])
    remarks = [ON_STEPS] * on_steps + [_WIDENED] * bool(steps)
    rows = [replace(row, gap=float(gap)) for row, gap in zip(rows, scores - np.fmin.reduce(scores), strict=True)]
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
    except (ValueError, ArithmeticError) as error:
        return replace(row, error=str(error))


def _aicc(model: LifetimeGOF | None, steps: Sequence[Lifetimes]) -> float:
    if model is None or shortage((own := model._lifetime_fit).lifetimes, own.law.n_params):
        return math.nan
    return aicc(best_height(own.law, steps) if steps else own.llf, own.law.n_params, own.n_obs)
