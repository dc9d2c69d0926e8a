"""Maintenance histories of a fleet of `size` systems. The default schedule is that of Krit (2014, chapter 8)."""

from collections.abc import Callable
from functools import partial

import numpy as np
import pandas as pd

from reliagof import repairable
from reliagof.core.arrays import FloatArray, IntArray
from reliagof.core.options import Domain, integer, number, one_of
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


@_history(failures=integer(1, 100_000))
def renewal(rng: Rng, size: int, *, shape: float, failures: int = 40) -> pd.DataFrame:
    """Repairs that renew the system: Weibull gaps, up to so many failures."""
    params = {"scale": 1, "shape": shape}
    return repairable.simulate_virtual_age(params, cm="agan", n_failures=failures, n_systems=size, random_state=rng)


@_history()
def unequal_rates(rng: Rng, size: int, *, cv: float, mean: float = 6, shape: float = 1) -> pd.DataFrame:
    """Power-law systems with so many failures on average, whose rates follow a gamma law with this variation."""
    return _watched_to_one(rng.poisson(rng.gamma(cv**-2, mean * cv**2, size)), lambda n: rng.random(n) ** (1 / shape))


@_history(share=_SHARE)
def nhpp_bathtub(
    rng: Rng, size: int, *, mean: float = 40, early: float = 0.5, late: float = 4, share: float = 0.5
) -> pd.DataFrame:
    """Poisson process whose failures come, in the given share, from an early power law, and else from a late one."""
    shapes = np.array([late, early])
    return _watched_to_one(
        rng.poisson(mean, size), lambda n: rng.random(n) ** (1 / shapes[(rng.random(n) < share) * 1])
    )


def _watched_to_one(counts: IntArray, draw: Callable[[int], FloatArray]) -> pd.DataFrame:
    systems, n = np.arange(1, len(counts) + 1), int(counts.sum())
    table = {
        "system": np.append(np.repeat(systems, counts), systems),
        "time": np.append(draw(n), np.ones(len(systems))),
        "type": np.repeat(["CM", "END"], [n, len(systems)]),
    }
    return pd.DataFrame(table).sort_values(["system", "time"], ignore_index=True)
