"""Maintenance histories of a fleet of `size` systems. The default schedule is that of Krit (2014, chapter 8)."""

from functools import partial

import pandas as pd

from reliagof import repairable
from reliagof.core.options import Domain, number, one_of
from reliagof.power.alternatives.registry import HISTORIES, Rng, register

Times = tuple[float, ...]

_PM, _END = (1.833, 2.404, 2.985), 3.538
_SHARE = number(0, 1, closed=True)
_TIMES = Domain("a list such as [1,2,3]", lambda x: isinstance(x, tuple) and all(map(number(0).contains, x)))
_history = partial(register, HISTORIES, pm_times=_TIMES, a=number(), b=number(), p=_SHARE)


@_history()
def nhpp_plp(rng: Rng, size: int, *, scale: float = 1, shape: float, end: float = _END) -> pd.DataFrame:
    """Poisson process with cumulative intensity (t / scale)^shape."""
    return repairable.simulate_nhpp({"scale": scale, "shape": shape}, end=end, n_systems=size, random_state=rng)


@_history()
def nhpp_llp(rng: Rng, size: int, *, a: float, b: float, end: float = _END) -> pd.DataFrame:
    """Poisson process with intensity exp(a + b t)."""
    return repairable.simulate_nhpp({"a": a, "b": b}, end=end, n_systems=size, random_state=rng)


@_history(rho=number())
def ara1_llp(
    rng: Rng, size: int, *, a: float, b: float, rho: float, pm_times: Times = _PM, end: float = _END
) -> pd.DataFrame:
    """Log-linear intensity, with ARA1 preventive maintenance."""
    params = {"a": a, "b": b, "rho": rho}
    return repairable.simulate_ara1_llp(params, pm_times=pm_times, end=end, n_systems=size, random_state=rng)


@_history()
def bp_llp(
    rng: Rng, size: int, *, a: float, b: float, p: float, pm_times: Times = _PM, end: float = _END
) -> pd.DataFrame:
    """Log-linear intensity, with preventive maintenance that renews with chance p."""
    params = {"a": a, "b": b, "p": p}
    return repairable.simulate_brown_proschan(params, pm_times=pm_times, end=end, n_systems=size, random_state=rng)


@_history()
def bp_plp(
    rng: Rng, size: int, *, alpha: float, beta: float, p: float, pm_times: Times = _PM, end: float = _END
) -> pd.DataFrame:
    """Cumulative intensity alpha t^beta, with preventive maintenance that renews with chance p."""
    params = {"scale": alpha ** (-1 / beta), "shape": beta, "p": p}
    return repairable.simulate_brown_proschan(params, pm_times=pm_times, end=end, n_systems=size, random_state=rng)


@_history(effect=one_of("ara1", "arainf"), rho=_SHARE)
def imperfect_repair(
    rng: Rng, size: int, *, scale: float = 1, shape: float, rho: float, effect: str = "arainf", end: float = _END
) -> pd.DataFrame:
    """Power-law intensity, with repairs that take away the share rho of the age."""
    params = {"scale": scale, "shape": shape, "rho_cm": rho}
    return repairable.simulate_virtual_age(params, cm=effect, end=end, n_systems=size, random_state=rng)
