"""The levels and powers of docs/evidence/regression.md. Sizes and seeds were fixed before the first run."""

import zlib

import numpy as np
import pytest

from tests.lifetimes.regression import plans
from tests.lifetimes.regression.rates import in_batches, one_by_one, percent_rejected
from tests.support.levels import margin

LOW, HIGH = 3.5, 6.5
N_LEVEL, N_POWER, N_ROUNDED = 1500, 2000, 150

LEVELS = {
    "complete": (plans.complete, plans.weibull, "weibull"),
    "type II": (plans.type_ii, plans.weibull, "weibull"),
    "own stops": (plans.own_stops, plans.weibull, "weibull"),
    "one stop": (plans.one_stop, plans.weibull, "weibull"),
    "random": (plans.random, plans.weibull, "weibull"),
    "inspected": (plans.inspected, plans.weibull, "weibull"),
    "late entry": (plans.late_entry, plans.weibull, "weibull"),
    "lognormal": (plans.own_stops, plans.lognormal, "lognormal"),
    "log-logistic": (plans.own_stops, plans.log_logistic, "log-logistic"),
}
ROUNDED = {
    "up": plans.rounded(plans.own_stops, 0.1, np.ceil),
    "down": plans.rounded(plans.random, 0.1, np.floor),
    "nearest": plans.rounded(plans.type_ii, 0.05, np.rint),
    "inspections": plans.found_at_inspection,
    "named": plans.rounded(plans.own_stops, 0.15, np.ceil),
}
# The verdict's power in an independent prototype, which took the smallest p-value: 10 and 25 units, and 25 inspected.
POWERS = {
    "lognormal": (10, 36, 25),
    "Weibull": (26, 62),
    "weak tenth": (32, 78),
    "long middle": (38, 80, 83),
    "short end": (50, 92),
    "falling shape": (23, 56),
    "rising shape": (33, 76, 68),
    "one odd shape": (31, 78),
}
CELLS = [(name, cell) for name, powers in POWERS.items() for cell in range(len(powers))]


def shown(name, table):
    rates = percent_rejected(table)
    print(f"\n{name}, {len(table)} samples: {rates.round(1).to_dict()}", flush=True)
    return rates["verdict"]


def seed(*words):
    return zlib.crc32(repr(words).encode())


@pytest.mark.parametrize("name", LEVELS)
def test_level(name):
    plan, truth, law = LEVELS[name]
    assert LOW <= shown(name, in_batches(plan, truth, N_LEVEL, seed(name), law=law)) <= HIGH


@pytest.mark.parametrize(("name", "cell"), CELLS)
def test_power(name, cell):
    plan, n = [(plans.own_stops, 10), (plans.own_stops, 25), (plans.inspected, 25)][cell]
    plan, law = (plans.own_lognormal_stops, "lognormal") if name == "Weibull" else (plan, "weibull")
    table = in_batches(plan, plans.WRONG[name], N_POWER, seed(name, cell), n, law, pooled=True)
    assert shown(f"{name}, {plan.__name__}, {n}", table) >= POWERS[name][cell] - 5


def test_level_without_repeated_levels():
    assert LOW <= shown("covariates", one_by_one(plans.covariates, plans.weibull, N_LEVEL, seed("covariates"))) <= HIGH


@pytest.mark.parametrize("name", ROUNDED)
def test_rounding_does_not_raise_the_level(name):
    """The largest p-value over the directions may be conservative, so only the upper side is held."""
    statistic = "lr_common_shape" if name == "named" else "auto"
    table = one_by_one(ROUNDED[name], plans.weibull, N_ROUNDED, seed(name), statistic=statistic)
    assert len(table) > 0.95 * N_ROUNDED
    assert shown(name, table) <= 5 + 100 * margin(N_ROUNDED, errors=2.5)


def test_level_of_the_other_samplers():
    tables = {
        "common failure": in_batches(plans.common_failure, plans.weibull, 600, seed("common failure")),
        "covariates, inspected": one_by_one(plans.visited, plans.weibull, 600, seed("visited")),
    }
    for name, table in tables.items():
        assert abs(shown(name, table) - 5) <= 100 * margin(600, errors=2.5)


def test_rounding_leaves_power():
    table = one_by_one(ROUNDED["up"], plans.WRONG["long middle"], 50, seed("rounded power"), n_resamples=199)
    assert shown("long middle, rounded up", table) >= 40
