"""The predictions of other libraries' survival models. A model is recognised by what it offers, never imported."""

import inspect
from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from reliagof.core.arrays import FloatArray
from reliagof.core.estimator import BaseGOF
from reliagof.samples.columns import as_numbers, as_table, column_labels, refuse_non_finite
from reliagof.samples.lifetimes import LIFETIME_COLUMNS
from reliagof.validation.breslow import breslow_readings
from reliagof.validation.curves import Curves, chunks, curve_hazards
from reliagof.validation.formulas import Formula
from reliagof.validation.outcomes import Outcomes, refuse_shuffled_rows
from reliagof.validation.predictions import Predictions, as_hazards

Survival = str | Callable[[Any, Any, FloatArray], Any]
Source = Curves | Formula
Adapter = Callable[[Any, Any, Outcomes], list[Source]]
METHOD, _CURVES_METHOD = "predict_survival", "predict_survival_function"

# lifelines gives every unit's hazard at every time that is asked for, so few units are asked for at once.
_UNITS_AT_ONCE = 300
_ADDITIVE_NOTE = "An additive model's cumulative hazard can fall. Wherever it did, it was held at its highest so far."


def predict(model: Any, X: Any, outcomes: Outcomes, survival: Survival = METHOD) -> tuple[list[Predictions], bool]:
    """The ways to read a model's predictions of these outcomes, and whether they come from step functions."""
    sources = _sources(model, X, outcomes, survival)
    return [found for source in sources for found in source.predictions(outcomes)], isinstance(sources[0], Curves)


def _sources(model: Any, X: Any, outcomes: Outcomes, survival: Survival) -> list[Source]:
    if callable(survival):
        return [_of_function(lambda time: survival(model, X, time)).or_steps(outcomes)]
    adapter = _adapter(model) if survival in (METHOD, _CURVES_METHOD) else None
    if _offers(model, survival) and not (adapter and survival == _CURVES_METHOD):
        return [_of_function(lambda time: getattr(model, survival)(X, time)).or_steps(outcomes)]
    if (inner := unwrap_once(model, X)) is not None:
        return _sources(*inner, outcomes, survival)
    if adapter is None:
        raise TypeError(
            f"{type(model).__name__} has no method {survival}(X, time), and is no survival model of scikit-survival, "
            "lifelines or statsmodels that predicts curves. A risk score alone cannot be tested for calibration. If "
            "the model is fitted and has curves, give them to fit_curves, or give make_gof_scorer a function as "
            "survival=."
        )
    if X is not None and (shape := getattr(X, "shape", None) or np.shape(X)) and shape[0] != len(outcomes):
        raise ValueError(f"X has {shape[0]:,} rows, but y has {len(outcomes):,}.")
    return adapter(model, X, outcomes)


def unwrap_once(model: Any, X: Any) -> tuple[Any, Any] | None:
    """What a Pipeline, a fitted search or a FrozenEstimator holds, and the data that it would be given."""
    from sklearn.frozen import FrozenEstimator
    from sklearn.pipeline import Pipeline

    if isinstance(model, FrozenEstimator):
        return model.estimator, X
    if isinstance(model, Pipeline):
        for _, step in model.steps[:-1]:
            X = X if X is None or step is None or step == "passthrough" else step.transform(X)
        return model.steps[-1][1], X
    return (model.best_estimator_, X) if _offers(model, "best_estimator_") else None


def unwrap(model: Any, X: Any = None) -> tuple[Any, Any]:
    """The innermost model, and the data that it would be given."""
    inner = unwrap_once(model, X)
    return (model, X) if inner is None else unwrap(*inner)


def predicts_risk(model: Any) -> bool:
    """Whether what the model's ``predict`` gives is a risk score, not a lifetime."""
    return bool(getattr(model, "_predict_risk_score", _adapter(model) is not None))


def read_outcomes(model: Any, X: Any, y: Any, event: Any = None, entry: Any = None) -> Outcomes:
    """From `y`, and from the columns of `X` for what `y` does not say."""
    final = unwrap(model)[0]
    if y is None and _offers(final, "distribution_") and len(column_labels(as_table(X))) < 2:
        X, y = None, X
    refuse_shuffled_rows(X, y, event, entry)
    names = _outcome_names(final)
    if y is None:
        y = _outcomes_within(as_table(X), names, flagged=event is not None)
    if isinstance(y := as_table(y), pd.DataFrame):
        y = y.rename(columns=names)
    given = {str(label).strip().lower() for label in column_labels(y)}
    flagged = event is not None or bool(given & {"event", "upper"}) or (not given and np.shape(y)[1:] == (2,))
    within = {names.get(label, label): label for label in column_labels(X)}
    if not flagged and "event" in within:
        event = X[within["event"]]
    if entry is None and "entry" not in given and "entry" in names.values() and "entry" in within:
        entry = X[within["entry"]]
    outcomes = Outcomes.read(y, event, entry)
    if flagged or event is not None or outcomes.doubts or not (outcomes.exact.all() and _learned_from_flags(final)):
        return outcomes
    doubt = (
        "The model was fitted with event flags, but none came with these times, so every unit was taken to have "
        "failed. If some were still running, the verdict is wrong: give the flags as event."
    )
    return replace(outcomes, doubts=(doubt,))


def _outcome_names(model: Any) -> dict[Any, str]:
    """The columns that a lifelines model was fitted with, and what each means."""
    meanings = {"duration_col": "time", "event_col": "event"}
    if _offers(model, "lower_bound_col"):
        meanings = {"lower_bound_col": "lower", "upper_bound_col": "upper"}
    meanings |= {"entry_col": "entry", "weights_col": "quantity"}
    return {getattr(model, key): name for key, name in meanings.items() if _offers(model, key)}


def _outcomes_within(table: Any, names: dict[Any, str], *, flagged: bool) -> pd.DataFrame | None:
    """Without flags, the other columns are kept, so that one which may hold the flags is refused or named."""
    if not isinstance(table, pd.DataFrame):
        return None
    optional = {"quantity", "event"} if flagged else {"quantity"}
    if missing := [label for label, name in names.items() if label not in table and name not in optional]:
        raise ValueError(f"Without y, X must hold the outcomes, but it has no column {missing[0]!r}.")
    found = {label: str(label).strip().lower() for label in table}
    found = {label: name for label, name in found.items() if (label in names if names else name in LIFETIME_COLUMNS)}
    if not found:
        return None
    return table[list(found)] if names or flagged or {"event", "upper"} & set(found.values()) else table


def _learned_from_flags(model: Any) -> bool:
    """Whether some training units were still running. scikit-survival does not say, but always takes flags."""
    if isinstance(model, BaseGOF):
        return bool(model._fitted.facts().get("suspensions"))
    flags = getattr(model, "event_observed", getattr(getattr(model, "model", None), "status", None))
    return _adapter(model) is _of_step_functions if flags is None else not np.all(flags)


def one_each(predicted: Any, rows: int, name: str) -> FloatArray:
    """A model's answer, which must be a finite number for each unit."""
    if np.shape(predicted) not in ((rows,), (rows, 1)):
        raise ValueError(
            f"The model must give one {name} for each of the {rows:,} units; got shape {np.shape(predicted)}."
        )
    values = as_numbers(predicted, name)
    refuse_non_finite(values, name)
    return values


def _adapter(model: Any) -> Adapter | None:
    if _offers(model, "distribution_"):
        return _of_distribution
    if _offers(model, "survival_function_at_times"):
        return _of_lifelines_population
    if _offers(model, _CURVES_METHOD):
        _, *others = inspect.signature(model.predict_survival_function).parameters.values()
        if any(parameter.name == "times" for parameter in others):
            return _of_lifelines if _offers(model, "predict_cumulative_hazard") else None
        needs_more = any(p.default is p.empty and p.kind is p.POSITIONAL_OR_KEYWORD for p in others)
        return None if needs_more else _of_step_functions
    if _offers(getattr(model, "model", None), "baseline_cumulative_hazard_function"):
        return _of_statsmodels
    return None


def _offers(model: Any, name: str) -> bool:
    return getattr(model, name, None) is not None


def _of_function(survival: Callable[[FloatArray], Any]) -> Formula:
    def hazards(ages: FloatArray) -> FloatArray:
        return np.array([as_hazards(one_each(survival(row), len(row), "survival"), "survival") for row in ages])

    return Formula(hazards)


def _of_distribution(model: Any, X: Any, outcomes: Outcomes) -> list[Source]:
    """One law for all units. It allows every age, so a hazard may be as extreme as floating point is, but no more."""
    law = model.distribution_

    def hazards(ages: FloatArray) -> FloatArray:
        with np.errstate(all="ignore"):
            return np.clip(-law.logsf(ages), 1e-300, 700)

    return [Formula(hazards)]


def _of_step_functions(model: Any, X: Any, outcomes: Outcomes) -> list[Source]:
    """scikit-survival: a step function for each unit, all with the same steps."""

    def values(method: Callable[[Any], Any], rows: slice) -> FloatArray:
        return np.array([step.a * step.y + step.b for step in method(_take(X, rows))])

    first = model.predict_survival_function(_take(X, slice(0, 1)))[0]
    if not all(hasattr(first, name) for name in ("x", "y", "a", "b")):
        raise TypeError(
            f"{type(model).__name__}.predict_survival_function does not give step functions like scikit-survival's. "
            "Give its curves to fit_curves."
        )
    curves = Curves(
        np.asarray(first.x, dtype=float),
        lambda rows: curve_hazards(values(model.predict_survival_function, rows), rows.start),
    )
    # Forests average product-limit estimates, which are right for whole periods. Cox models take exp(-hazard).
    if _offers(model, "predict_cumulative_hazard_function"):
        hazard = values(model.predict_cumulative_hazard_function, slice(0, 1))
        if np.allclose(np.exp(-hazard), first.y, rtol=0, atol=1e-9):
            return list(breslow_readings(curves, outcomes))
    return [curves]


def _of_lifelines(model: Any, X: Any, outcomes: Outcomes) -> list[Source]:
    """A table of times by units, whose columns a stratified model puts in another order."""
    frame = as_table(X)
    if not isinstance(frame, pd.DataFrame):
        raise TypeError(f"A lifelines model needs X as a table with named columns; got {type(X).__name__}.")
    frame = frame.reset_index(drop=True)

    def table(rows: slice, **times: FloatArray) -> pd.DataFrame:
        part = frame.iloc[rows]
        return model.predict_cumulative_hazard(part, **times)[part.index]

    def hazards(ages: FloatArray) -> FloatArray:
        found = np.empty(ages.shape)
        for rows in chunks(len(frame), _UNITS_AT_ONCE):
            times = np.unique(ages[:, rows])
            matrix = table(rows, times=times).to_numpy()
            found[:, rows] = matrix[np.searchsorted(times, ages[:, rows]), np.arange(matrix.shape[1])]
        refuse_non_finite(np.minimum(found, 700).max(axis=0), "The predicted hazard")
        return found.clip(1e-300, 700)

    additive = _offers(model, "cumulative_hazards_")
    if not additive and getattr(model, "baseline_estimation_method", "") != "breslow":
        return [Formula(hazards)]
    knots = table(slice(0, 1)).index.to_numpy(dtype=float)

    def steps(rows: slice) -> FloatArray:
        return curve_hazards(np.exp(-np.maximum.accumulate(table(rows).to_numpy().T.clip(0), axis=1)), rows.start)

    return list(breslow_readings(Curves(knots, steps, (_ADDITIVE_NOTE,) * additive), outcomes))


def _of_lifelines_population(model: Any, X: Any, outcomes: Outcomes) -> list[Source]:
    """One curve for all units: a law, or the steps of a Kaplan-Meier or Nelson-Aalen estimate."""
    if _offers(model, "params_"):
        return [_of_function(lambda time: np.asarray(model.survival_function_at_times(time)))]
    knots = np.asarray(model.timeline, dtype=float)
    if _offers(model, "survival_function_"):
        hazard = curve_hazards(np.asarray(model.survival_function_at_times(knots))[None], 0)
    else:
        hazard = np.asarray(model.cumulative_hazard_at_times(knots))[None]
    return [Curves(knots, lambda rows: np.repeat(hazard, len(outcomes.lower[rows]), axis=0))]


def _of_statsmodels(results: Any, X: Any, outcomes: Outcomes) -> list[Source]:
    """The results of a PHReg. Its own baseline is a step behind, so Breslow's is taken from its training data."""
    model = results.model
    if model.surv.nstrat_orig > 1 or model.offset is not None:
        raise TypeError("A PHReg with strata or an offset needs more than X to predict. Give its curves to fit_curves.")
    knots, index = np.unique(model.endog, return_inverse=True)
    scores = np.asarray(model.exog) @ np.asarray(results.params)
    centre = scores.mean()
    risks = np.exp(scores - centre)
    leaving = np.bincount(index, risks)
    if model.entry is not None:  # A unit is at risk from its entry on, as PHReg has it.
        leaving -= np.bincount(np.searchsorted(knots, model.entry), risks, len(knots) + 1)[1:]
    failures = np.bincount(index, model.status)
    baseline = np.cumsum(failures / np.where(failures > 0, np.cumsum(leaving[::-1])[::-1], 1))
    X = as_table(X)
    if not _offers(model, "formula") and set(model.exog_names) <= set(column_labels(X)):
        X = X[model.exog_names]  # PHReg itself goes by position.
    predicted = results.predict(exog=X, pred_type="lhr").predicted_values
    ratios = np.exp(one_each(predicted, len(outcomes), "risk score") - centre)
    return list(breslow_readings(Curves(knots, lambda rows: np.outer(ratios[rows], baseline)), outcomes))


def _take(X: Any, rows: slice) -> Any:
    return X.iloc[rows] if hasattr(X, "iloc") else X[rows]
