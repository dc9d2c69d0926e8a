"""A test of held-out data as a scikit-learn scorer."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from sklearn.base import clone
from sklearn.pipeline import Pipeline

from reliagof.core.arrays import FloatArray, relative_logs
from reliagof.core.estimator import BaseGOF
from reliagof.core.options import one_of
from reliagof.lifetimes.estimator import LifetimeGOF
from reliagof.samples.columns import as_numbers, named_columns, refuse_non_finite, refuse_rows
from reliagof.validation.arguments import unfitted_copy
from reliagof.validation.calibration import CalibrationGOF

Survival = str | Callable[[Any, Any, FloatArray], Any]


def make_gof_scorer(
    estimator: BaseGOF | None = None, *, survival: Survival = "predict_survival", score: str = "pvalue"
) -> Callable[..., float]:
    """A scorer for ``cross_validate`` and ``GridSearchCV`` that tests a model on each held-out fold.

    The target `y` holds the times; or is a table or record array with ``time`` and ``event``; or has those two
    columns in that order. A `WeibullGOF` or `ExponentialGOF` can be the model too, with its lifetimes as `X`.

    Parameters
    ----------
    estimator : optional
        The test. The default, ``CalibrationGOF()``, tests the model's predicted distributions. ``WeibullGOF()``
        or ``ExponentialGOF()`` tests the law of ``time / model.predict(X)``, for a model that predicts only a
        typical life. Without a `random_state` it gets 0, so that all candidates meet the same simulation.
    survival : str or callable, default "predict_survival"
        The model's method ``(X, time)``, or a function ``(model, X, time)``, that gives each unit's chance of
        outlasting its own time. A method is also looked for at the end of a Pipeline and in a fitted search.
    score : {"pvalue", "statistic"}, default "pvalue"
        Higher is better. "statistic" is minus a distance such as "ad", and still ranks models that are all rejected.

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
        raise TypeError(f"estimator must be a CalibrationGOF, WeibullGOF or ExponentialGOF; got {test!r}.")
    if getattr(test, "resolution", None) is not None:
        raise ValueError("Times divided by their predictions have no common resolution. Leave it out.")
    if not isinstance(survival, str) and not callable(survival):
        raise TypeError(f"survival must be a method's name or a function (model, X, time); got {survival!r}.")
    one_of("pvalue", "statistic").check("score", score)
    if score == "statistic" and (test.statistic == "auto" or test._catalog.resolve(test.statistic).side != "upper"):
        raise ValueError("score='statistic' needs a test that rejects large values, as in CalibrationGOF('ad').")
    return _Scorer(test, survival, score)


@dataclass(frozen=True)
class _Scorer:
    test: BaseGOF
    survival: Survival
    score: str

    def __call__(self, model: Any, X: Any, y: Any = None) -> float:
        result = clone(self.test).fit(self._residuals(model, X, y)).test()
        return result.pvalue if self.score == "pvalue" else -result.statistic

    def _residuals(self, model: Any, X: Any, y: Any) -> pd.DataFrame:
        if isinstance(model, LifetimeGOF):
            if not isinstance(self.test, CalibrationGOF):
                raise TypeError(f"A {type(model).__name__} is scored by its calibration: use make_gof_scorer().")
            return _own_predictions(model, X)
        time, others = _outcomes(y)
        if isinstance(self.test, CalibrationGOF):
            return pd.DataFrame({"survival": _each(self._predict(model, X, time), time, "survival"), **others})
        typical = _each(model.predict(X), time, "prediction")
        refuse_rows(typical <= 0, typical, "Predicted lives must be positive", "Predict times, not their logarithms.")
        return pd.DataFrame({"time": time / typical, **others})

    def _predict(self, model: Any, X: Any, time: FloatArray) -> Any:
        if callable(self.survival):
            return self.survival(model, X, time)
        if hasattr(model, self.survival):
            return getattr(model, self.survival)(X, time)
        if isinstance(model, Pipeline):
            return self._predict(model[-1], model[:-1].transform(X) if len(model) > 1 else X, time)
        if hasattr(model, "best_estimator_"):
            return self._predict(model.best_estimator_, X, time)
        raise TypeError(
            f"{type(model).__name__} has no method {self.survival}(X, time). Give make_gof_scorer a function as "
            "survival=, or WeibullGOF() to test the times over what predict gives."
        )


def _outcomes(y: Any) -> tuple[FloatArray, dict[str, FloatArray]]:
    """The times, and any event flags and quantities."""
    if y is None:
        raise ValueError("The scorer needs the observed times as y.")
    if getattr(getattr(y, "dtype", None), "names", None):
        y = pd.DataFrame(y)
    if isinstance(y, pd.DataFrame) and y.shape[1] > 1:
        columns: dict[str, Any] = named_columns(y, ("time", "event", "quantity"))
        if "time" not in columns:
            raise ValueError(f"y needs a column named time; it has {list(y.columns)}.")
    elif np.ndim(y) == 2 and np.shape(y)[1] == 2:
        columns = dict(zip(("time", "event"), np.asarray(y).T, strict=True))
    else:
        columns = {"time": y}
    numbers = {name: as_numbers(values, name, flags=name == "event") for name, values in columns.items()}
    refuse_non_finite(numbers["time"], "time")
    return numbers.pop("time"), numbers


def _each(predicted: Any, time: FloatArray, name: str) -> FloatArray:
    if np.shape(predicted) not in ((len(time),), (len(time), 1)):
        raise ValueError(
            f"The model must give one {name} for each of the {len(time):,} units; got shape {np.shape(predicted)}."
        )
    values = as_numbers(predicted, name)
    refuse_non_finite(values, name)
    return values


def _own_predictions(model: LifetimeGOF, data: Any) -> pd.DataFrame:
    params, lifetimes = model.params_, model._read(data, None, None)
    if not (lifetimes.exact | lifetimes.suspended).all():
        raise ValueError("Calibration needs exact failure times. For rounded or interval data, use the default score.")
    with np.errstate(all="ignore"):
        hazards = np.exp(params.get("shape", 1.0) * relative_logs(lifetimes.lower, params["scale"]))
    # The law allows every time, so a probability may come as near to 0 or 1 as floating point does, but no nearer.
    survival = np.exp(-hazards.clip(np.finfo(float).eps, 700))
    return pd.DataFrame({"survival": survival, "event": lifetimes.exact, "quantity": lifetimes.quantity})
