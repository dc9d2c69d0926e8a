"""Histories drawn from known models, as tables that the estimators accept."""

from collections.abc import Mapping
from typing import Any, TypeAlias

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from reliagof.core.options import Domain, number
from reliagof.core.seeds import RandomState, Stream, generator, to_seed
from reliagof.repairable.intensities import INTENSITIES, LOG_LINEAR, Intensity
from reliagof.repairable.schedule import Schedule
from reliagof.repairable.virtual_age.model import ABAO, AGAN, ARA1, RHO_NAMES, AgeFit, Ageing, AgeModel
from reliagof.repairable.virtual_age.process import draw_histories, draw_minimal_repairs
from reliagof.samples.histories import END

Params: TypeAlias = Mapping[str, float] | pd.Series

_DOMAINS = {"rate": number(0), "scale": number(0), "shape": number(0), "a": number(), "b": number()}
_SHARE = number(0, 1, closed=True)


def simulate_virtual_age(
    params: Params,
    *,
    cm: str = "arainf",
    pm: str = "arainf",
    end: ArrayLike | None = None,
    pm_times: ArrayLike = (),
    n_failures: int | None = None,
    n_systems: int | None = None,
    random_state: RandomState = None,
) -> pd.DataFrame:
    """Draw histories from a model of `VirtualAgeGOF`.

    Parameters
    ----------
    params : dict or Series
        As in a fitted ``params_``. Its names choose the intensity: ``scale`` and ``shape``, ``a`` and ``b``, or
        ``rate``. An effect "ara1" or "arainf" needs ``rho_cm`` or ``rho_pm``.
    cm, pm : {"arainf", "abao", "agan", "ara1"}, default "arainf"
        The effects of corrective and of preventive maintenance.
    end : float or array-like, optional
        The end of observation: one for all systems, or one each.
    pm_times : array-like, optional
        The times of preventive maintenance. Each system has those before its end.
    n_failures : int, optional
        Stop each system at this failure, or at `end` if that comes first.
    n_systems : int, optional
        By default, one for each `end`.
    random_state : int or numpy.random.Generator, optional
        An integer makes the draw repeatable.

    Returns
    -------
    DataFrame
        ``time`` and ``type`` (CM, PM or END), after ``system`` (from 1) if there are several.

    Examples
    --------
    >>> from reliagof.repairable import simulate_virtual_age
    >>> params = {"scale": 100, "shape": 3, "rho_cm": 0.5}
    >>> simulate_virtual_age(params, n_failures=4, n_systems=5, random_state=0).shape
    (20, 3)
    """
    schedule = Schedule(end, pm_times, n_failures, n_systems)
    values = _as_dict(params)
    model = AgeModel.checked(_intensity(values), cm, pm)
    if not len(schedule.pm_times) and "rho_pm" not in values:
        model = AgeModel(model.intensity, cm, ABAO)
    return _simulate(model, values, [RHO_NAMES[kind] for kind in model.imperfect], schedule, random_state)


def simulate_nhpp(
    params: Params,
    *,
    end: ArrayLike | None = None,
    pm_times: ArrayLike = (),
    n_failures: int | None = None,
    n_systems: int | None = None,
    random_state: RandomState = None,
) -> pd.DataFrame:
    """Draw histories from a Poisson process, on which preventive maintenance has no effect.

    `params` holds ``scale`` and ``shape``, ``a`` and ``b``, or ``rate``. The rest is as in `simulate_virtual_age`.

    Examples
    --------
    >>> from reliagof.repairable import simulate_nhpp
    >>> simulate_nhpp({"scale": 10, "shape": 2}, end=[50, 80], random_state=0).tail(1).to_dict("records")
    [{'system': 2, 'time': 80.0, 'type': 'END'}]
    """
    schedule, values = Schedule(end, pm_times, n_failures, n_systems), _as_dict(params)
    return _simulate(AgeModel(_intensity(values), ABAO, ABAO), values, [], schedule, random_state)


def simulate_ara1_llp(
    params: Params,
    *,
    end: ArrayLike | None = None,
    pm_times: ArrayLike = (),
    n_failures: int | None = None,
    n_systems: int | None = None,
    random_state: RandomState = None,
) -> pd.DataFrame:
    """Draw histories from the model of `ARA1LLPGOF`.

    `params` holds ``a``, ``b`` and ``rho``, which may be any number. The rest is as in `simulate_virtual_age`.

    Examples
    --------
    >>> from reliagof.repairable import simulate_ara1_llp
    >>> history = simulate_ara1_llp({"a": 1, "b": 0.8, "rho": 0.75}, pm_times=[1, 2], end=3, random_state=0)
    >>> history.query("type != 'CM'")["time"].tolist()
    [1.0, 2.0, 3.0]
    """
    schedule, values = Schedule(end, pm_times, n_failures, n_systems), _as_dict(params)
    return _simulate(AgeModel(LOG_LINEAR, ABAO, ARA1), values, ["rho"], schedule, random_state)


def simulate_brown_proschan(
    params: Params,
    *,
    end: ArrayLike | None = None,
    pm_times: ArrayLike = (),
    n_failures: int | None = None,
    n_systems: int | None = None,
    random_state: RandomState = None,
) -> pd.DataFrame:
    """Draw histories in which each preventive action renews the system with chance p, or else does nothing.

    Repairs are as bad as old. `params` holds ``p`` and those of the intensity. The rest is as in
    `simulate_virtual_age`.

    Examples
    --------
    >>> from reliagof.repairable import simulate_brown_proschan
    >>> params = {"scale": 1, "shape": 2.4, "p": 0.5}
    >>> simulate_brown_proschan(params, pm_times=[1, 2], end=3, random_state=0).columns.tolist()
    ['time', 'type']
    """
    schedule, values = Schedule(end, pm_times, n_failures, n_systems), _as_dict(params)
    model = AgeModel(_intensity(values), ABAO, AGAN)
    level, form, unit = _settle(model.intensity, values, {"p": _SHARE}, schedule)
    plan, rng = schedule.plan(unit, at_pm=True), _generator(random_state)
    spared = (rng.random(len(plan.widths)) >= values["p"]) & (plan.closers != END)
    ages = Ageing(spared * 1.0, spared * 1.0).ages(plan.widths)
    truth = AgeFit(np.array([form]), np.empty((1, 0)), np.array([level]))
    return schedule.table(draw_minimal_repairs(rng, model, truth, plan, schedule.quotas, ages), unit)


def _simulate(
    model: AgeModel, values: dict[str, Any], rhos: list[str], schedule: Schedule, random_state: RandomState
) -> pd.DataFrame:
    level, form, unit = _settle(
        model.intensity, values, dict.fromkeys(rhos, number() if model.is_ara1_llp else _SHARE), schedule
    )
    truth = AgeFit(np.array([form]), 1 - np.array([[values[name] for name in rhos]], dtype=float), np.array([level]))
    plan = schedule.plan(unit, at_pm=model.pm != ABAO)
    return schedule.table(draw_histories(_generator(random_state), model, truth, plan, schedule.quotas), unit)


def _as_dict(params: Params) -> dict[str, Any]:
    if not isinstance(params, Mapping | pd.Series):
        raise TypeError(f"params must be a dict or a Series, such as {{'scale': 100, 'shape': 2}}; got {params!r}.")
    return dict(params.items())


def _intensity(values: dict[str, Any]) -> Intensity:
    return INTENSITIES["llp" if values.keys() & {"a", "b", "rate"} else "plp"]


def _settle(
    intensity: Intensity, values: dict[str, Any], others: Mapping[str, Domain], schedule: Schedule
) -> tuple[float, float, float]:
    """Check the parameters, and give the level and the form in a unit of time that suits them, with that unit."""
    domains = {name: _DOMAINS[name] for name in (("rate",) if "rate" in values else intensity.names)} | dict(others)
    if values.keys() != domains.keys():
        raise ValueError(f"params must hold {', '.join(domains)} for this model; got {list(values)}.")
    for name, domain in domains.items():
        domain.check(name, values[name])
    if "rate" in values:
        values = {"a": float(np.log(values["rate"])), "b": 0.0}
    unit = schedule.unit or values.get("scale") or float(np.exp(np.clip(-values["a"], -700, 700)))
    return *intensity.from_params(values, unit), unit


def _generator(random_state: RandomState) -> np.random.Generator:
    return generator(to_seed(random_state), Stream.ALTERNATIVES)
