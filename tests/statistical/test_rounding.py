"""The default test on rounded times, with no option given: its level, and its power beside a test that is told."""

import numpy as np
import pandas as pd
import pytest

from reliagof import LognormalGOF, WeibullGOF
from tests.lifetimes import recorded
from tests.lifetimes.rates import seed_of
from tests.lifetimes.recorded import cohorts, complete, digits, one_stop, steps, uniform, weibull

SAMPLES, RESAMPLES = 1000, 99  # With fewer replicates, the largest p-value could hardly be calibrated.
WEAR, EARLY, RETURNS = weibull(10, 1.8), weibull(8, 0.8), weibull(150, 1.4)
UP, DOWN, NEAREST = steps("up"), steps("down"), steps("nearest")

# The law, the units, how they are watched, and how times are written.
LEVELS = {
    "up, 30": (WEAR, 30, complete, UP),
    "down, 30": (WEAR, 30, complete, DOWN),
    "nearest, 30": (WEAR, 30, complete, NEAREST),
    "up, 30, censored": (WEAR, 30, uniform(30), UP),
    "down, 300, censored": (WEAR, 300, uniform(20), DOWN),
    "nearest, 300, one stop": (EARLY, 300, one_stop(11.3), NEAREST),
    "up, 300, fine": (weibull(100, 0.8), 300, complete, UP),
    "up, 20,000": (EARLY, 20_000, complete, UP),
    "down, 20,000": (WEAR, 20_000, complete, DOWN),
    "nearest, 20,000": (WEAR, 20_000, complete, NEAREST),
    "up, 20,000 in cohorts": (RETURNS, 20_000, cohorts(24), UP),
    "down, 20,000 in cohorts": (RETURNS, 20_000, cohorts(24), DOWN),
    "nearest, 20,000 in cohorts": (RETURNS, 20_000, cohorts(24), NEAREST),
    "1 digit, 30": (weibull(900, 1.5), 30, complete, digits(1)),
    "2 digits, 300, censored": (weibull(1500, 3), 300, uniform(4000), digits(2)),
    "2 digits, 20,000": (weibull(900, 1.5), 20_000, complete, digits(2)),
    "3 digits, 20,000, censored": (weibull(900, 1.5), 20_000, one_stop(1200), digits(3)),
    "two precisions, 300": (weibull(200, 1.5), 300, complete, recorded.two_precisions(0.5)),
    "calendar months in days, 300": (weibull(200, 1.5), 300, complete, recorded.calendar_months),
}


def lognormal(median, sigma):
    return lambda rng, n: median * rng.lognormal(0, sigma, n)


def bathtub(rng, n):
    return np.minimum(9000 * rng.weibull(0.6, n), 70 * rng.weibull(3, n))


def mixture(rng, n):
    return rng.weibull(3, n) * rng.choice([12, 30], n)


def gompertz(rng, n):
    return 10 * np.log1p(rng.exponential(3, n))


# The law, the units, and how they are watched. Each is tried in all three directions.
POWERS = {
    "lognormal": (lognormal(20, 0.6), 50, complete),
    "lognormal, coarse": (lognormal(5, 0.6), 70, complete),
    "lognormal, censored": (lognormal(20, 0.8), 100, uniform(60, alike=False)),
    "two populations": (mixture, 100, complete),
    "Gompertz": (gompertz, 150, complete),
    "bathtub in cohorts": (bathtub, 3000, cohorts(24)),
}
ENDS = {"up": (-1, 0), "down": (0, 1), "nearest": (-0.5, 0.5)}


@pytest.mark.parametrize("name", LEVELS)
def test_the_level(name):
    samples = recorded.tables(*LEVELS[name], SAMPLES, seed_of("level", name))
    level = recorded.percent_rejected(WeibullGOF(n_resamples=RESAMPLES), samples)
    print(f"{name:<32}{level:.1f}")
    assert level <= 6.5


@pytest.mark.parametrize(("model", "law"), [(WeibullGOF("ad"), WEAR), (LognormalGOF(), lognormal(8, 0.7))], ids=str)
def test_the_level_of_a_named_statistic_and_of_another_law(model, law):
    samples = recorded.tables(law, 100, complete, UP, SAMPLES, seed_of("level", str(model)))
    level = recorded.percent_rejected(model.set_params(n_resamples=RESAMPLES), samples)
    print(f"{model!s:<32}{level:.1f}")
    assert level <= 6.5


def as_intervals(table, direction):
    """The true ones. A cell cannot be known to be cut short by the end of a failed unit's watch."""
    failed, (below, above) = table.get("event", True), ENDS[direction]
    lower = np.where(failed, np.maximum(0, table["time"] + below), table["time"])
    return pd.DataFrame({"lower": lower, "upper": np.where(failed, table["time"] + above, np.inf)})


def test_the_power_beside_the_test_that_is_told_the_intervals():
    model, power = WeibullGOF(n_resamples=399), {}
    for name, design in POWERS.items():
        for direction in ENDS:
            samples = list(recorded.tables(*design, steps(direction), 250, seed_of("power", name, direction)))
            told = [as_intervals(table, direction) for table in samples]
            power[name, direction] = [recorded.percent_rejected(model, each) for each in (samples, told)]
    power = pd.DataFrame(power, index=["no option", "told"]).T
    print(power.round(0), power.mean().round(1), sep="\n")
    assert power["no option"].mean() >= 0.9 * power["told"].mean()
