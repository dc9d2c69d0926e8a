"""A test of held-out data as a scikit-learn scorer."""

from dataclasses import dataclass
from functools import partial
from typing import Any, Self

import pandas as pd
from sklearn.base import clone
from sklearn.utils.metadata_routing import MetadataRequest

from reliagof.core.estimator import BaseGOF
from reliagof.core.options import one_of
from reliagof.exceptions import warn
from reliagof.lifetimes.estimator import LifetimeGOF
from reliagof.samples.columns import as_table, refuse_rows
from reliagof.validation.arguments import unfitted_copy
from reliagof.validation.calibration import CalibrationGOF
from reliagof.validation.models import METHOD, Survival, one_each, predicts_risk, read_outcomes, unwrap
from reliagof.validation.outcomes import Outcomes


def make_gof_scorer(
    estimator: BaseGOF | None = None,
    *,
    survival: Survival = METHOD,
    score: str = "pvalue",
    covariates: bool | list[Any] | None = None,
) -> "_Scorer":
    """A scorer for ``cross_validate`` and ``GridSearchCV`` that tests a model on each held-out fold.

    It takes the models and targets that `CalibrationGOF.fit_model` takes. A lifetime estimator such as `WeibullGOF`
    can be the model too, with its lifetimes as `X`. With metadata routing, the scorer asks for ``event`` and ``entry``.

    Parameters
    ----------
    estimator : optional
        The test. The default, ``CalibrationGOF()``, tests the model's predicted distributions. ``WeibullGOF()``
        or the like tests the law of ``time / model.predict(X)``, for a model that predicts only a typical life.
        Without a `random_state` it gets 0, so that all candidates meet the same simulation.
    survival : str or callable, default "predict_survival"
        For a model that is not recognised: its method ``(X, time)``, or a function ``(model, X, time)``, that gives
        each unit's chance of outlasting its own time.
    score : {"pvalue", "statistic", "gap"}, default "pvalue"
        Higher is better. "statistic" is minus the test's statistic, and "gap" minus the estimate in
        `CalibrationGOF.gap_`. Both still rank models that are all rejected.
    covariates : list of names or positions, or True, optional
        Columns of `X` within which the calibration is tested too. True stands for all.

    Returns
    -------
    callable
        ``scorer(model, X, y)``.

    Examples
    --------
    >>> import numpy as np
    >>> from sklearn.model_selection import cross_val_score
    >>> from reliagof import ExponentialGOF
    >>> from reliagof.validation import make_gof_scorer
    >>> wear_out = np.random.default_rng(0).weibull(3, size=150)
    >>> cross_val_score(ExponentialGOF(), wear_out, scoring=make_gof_scorer(), cv=3).tolist()
    [0.000..., 0.000..., 0.000...]
    """
    test = unfitted_copy(CalibrationGOF() if estimator is None else estimator, default_seed=0)
    if not isinstance(test, CalibrationGOF | LifetimeGOF):
        raise TypeError(f"estimator must be a CalibrationGOF, or a lifetime law such as WeibullGOF; got {test!r}.")
    if getattr(test, "resolution", None) or getattr(test, "rounding", None):
        raise ValueError("Times divided by their predictions have no common resolution or rounding. Leave it out.")
    if not isinstance(survival, str) and not callable(survival):
        raise TypeError(f"survival must be a method's name or a function (model, X, time); got {survival!r}.")
    one_of("pvalue", "statistic", "gap").check("score", score)
    if not isinstance(covariates, bool | list | None):
        raise TypeError("The scorer sees one fold at a time, so covariates must be a list of columns of X, or True.")
    if not isinstance(test, CalibrationGOF) and (covariates or score == "gap"):
        raise ValueError("covariates and score='gap' need a CalibrationGOF as the estimator.")
    if score == "statistic" and not _rejects_large_values(test):
        raise ValueError("score='statistic' needs a test that rejects large values, as in CalibrationGOF('ad').")
    return _Scorer(test, survival, score, covariates or None)


@dataclass(eq=False)
class _Scorer:
    test: BaseGOF
    survival: Survival
    score: str
    covariates: bool | list[Any] | None = None
    requests: tuple[tuple[str, bool | str | None], ...] = ()

    def __reduce__(self) -> tuple[Any, ...]:
        options = {"survival": self.survival, "score": self.score, "covariates": self.covariates}
        return partial(make_gof_scorer, **options), (self.test,), {"requests": self.requests}  # type: ignore[arg-type]

    def __call__(self, model: Any, X: Any, y: Any = None, *, event: Any = None, entry: Any = None) -> float:
        test, final = clone(self.test), unwrap(model)[0]
        if isinstance(final, LifetimeGOF) and not hasattr(final, METHOD):
            if not isinstance(test, CalibrationGOF):
                raise TypeError(f"A {type(final).__name__} is scored by its calibration: use make_gof_scorer().")
            if y is not None and event is not None:
                raise ValueError("y and event both stand for the event flags. Give one of them.")
            data, event = unwrap(model, X)[1], event if y is None else y
            _refuse_lost_metadata(final, data, event, entry)
            outcomes = Outcomes.read(data, event, entry)
        else:
            _refuse_lost_metadata(final, X if y is None else y, event, entry)
            outcomes = read_outcomes(model, X, y, event, entry)
        if isinstance(test, CalibrationGOF):
            test._fit_model(model, X, outcomes, self.covariates, self.survival)
        else:
            test.fit(_ratios(model, X, outcomes))
        if self.score == "gap":
            for doubt in outcomes.doubts:
                warn(doubt)
            return -float(test.gap_["estimate"])
        result = test.test()
        return result.pvalue if self.score == "pvalue" else -result.statistic

    def set_score_request(self, **requests: bool | str | None) -> Self:
        """As for scikit-learn's scorers: whether to ask for ``event`` and ``entry``, or under which other name."""
        if unknown := requests.keys() - {"event", "entry"}:
            raise TypeError(f"The scorer takes the metadata event and entry, not {min(unknown)}.")
        self.requests += tuple(requests.items())
        return self

    def get_metadata_routing(self) -> MetadataRequest:
        request = MetadataRequest(owner="make_gof_scorer")
        for name in ("event", "entry"):
            request.score.add_request(param=name, alias=dict(self.requests).get(name, True))
        return request


def _rejects_large_values(test: BaseGOF) -> bool:
    if test.statistic == "auto":
        return bool(getattr(test, "tolerance", None))
    return test._catalog.resolve(test.statistic).side == "upper"


def _refuse_lost_metadata(model: Any, data: Any, event: Any, entry: Any) -> None:
    """scikit-learn gives the scorer no ``params`` unless they are routed, which must not pass in silence."""
    given = {"event": event, "entry": entry}
    for name in getattr(model, "_given_apart", ()):
        columns = {str(label).strip().lower() for label in getattr(as_table(data), "columns", ())}
        if given[name] is None and not columns & ({name, "upper"} if name == "event" else {name}):
            raise ValueError(
                f"The model was fitted with {name}=, but the scorer was given none. Put time and {name} in one table, "
                "or turn on scikit-learn's metadata routing."
            )


def _ratios(model: Any, X: Any, outcomes: Outcomes) -> pd.DataFrame:
    """The outcomes, in units of each one's predicted life."""
    if predicts_risk(final := unwrap(model)[0]):
        raise TypeError(
            f"{type(final).__name__}.predict gives a risk score, not a lifetime. Use make_gof_scorer() with no "
            "estimator, which tests the model's survival curves."
        )
    typical = one_each(model.predict(X), len(outcomes), "prediction")
    refuse_rows(typical <= 0, typical, "Predicted lives must be positive", "Predict times, not their logarithms.")
    ages = {"lower": outcomes.lower, "upper": outcomes.upper} | (
        {"entry": outcomes.entry} if outcomes.entry.any() else {}
    )
    table = pd.DataFrame({name: values / typical for name, values in ages.items()} | {"quantity": outcomes.quantity})
    table.attrs["warnings"] = list(outcomes.doubts)
    return table
