"""Each family's hot path beside its floor, and the gain from a second core."""

import os
import subprocess
import sys
from timeit import timeit

import numpy as np
import pytest

from reliagof import ARA1LLPGOF, NHPPGOF, ExponentialGOF, GeometricGOF, PoissonGOF, VirtualAgeGOF, WeibullGOF
from reliagof.repairable import simulate_virtual_age
from tests.benchmarks.turns import by_the_clock

RNG = np.random.default_rng(0)
LIVES = RNG.weibull(2, 500)
HISTORY = simulate_virtual_age(
    {"scale": 1, "shape": 2}, cm="abao", pm="agan", pm_times=[3, 6, 9], end=12, random_state=0
)
FAILURES = int((HISTORY["type"] == "CM").sum())
# The estimator, its data, the values in a replicate, and the pairs of a log and an exponential that each value needs:
# one for the statistic, and one more if the fit is not in closed form. Last, the most that it may cost over its
# floor: about half as much again as on a processor with vector logarithms, where the floor is lowest.
HOT_PATHS = {
    "Weibull ad, n = 50": (WeibullGOF("ad"), LIVES[:50], 50, 2, 7),
    "Weibull ad, n = 500": (WeibullGOF("ad"), LIVES, 500, 2, 6),
    "exponential ad, n = 50": (ExponentialGOF("ad"), LIVES[:50], 50, 1, 4),
    "censored Weibull ot_ad, n = 50": (
        WeibullGOF("ot_ad"),
        {"time": LIVES[:50], "event": RNG.random(50) < 0.7},
        50,
        2,
        36,
    ),
    "geometric ad, n = 50": (GeometricGOF("ad"), RNG.geometric(0.01, 50), 50, 1, 10),
    "Poisson ad, n = 50": (PoissonGOF("ad"), RNG.poisson(10, 50), 50, 1, 18),
    f"power-law process ad, {FAILURES} failures": (NHPPGOF("ad"), HISTORY, FAILURES, 1, 5),
    f"ARA1-LLP ad, {FAILURES} failures": (ARA1LLPGOF("ad", condition="counts"), HISTORY, FAILURES, 1, 17),
    f"virtual-age ad, {FAILURES} failures": (VirtualAgeGOF("ad"), HISTORY, FAILURES, 2, 180),
}


@pytest.mark.parametrize("name", HOT_PATHS)
def test_hot_path_beside_its_floor(bench, name):
    estimator, data, n, pairs, ceiling = HOT_PATHS[name]
    seconds, least = bench.in_turns(lambda: estimator.fit(data).test(), bench.floor(n, pairs))
    title = f"{name} ({1000 * seconds:.0f} ms): cost over its floor"
    bench.record(title, seconds / least, at_least=1, at_most=ceiling)


@pytest.mark.parametrize("statistic", ["auto", "ad"])
def test_early_stopping(bench, statistic):
    """On 20 censored samples of 100 from the model, and 20 from a clear misfit: two populations."""
    rng = np.random.default_rng(1)
    lives = [*rng.weibull(2, (20, 100)), *(rng.weibull(4, (20, 100)) * rng.choice([0.3, 1.2], (20, 100)))]
    models = [
        WeibullGOF(statistic).fit(np.minimum(life, limit), event=life <= limit)
        for life, limit in zip(lives, rng.uniform(0, 3, (40, 100)), strict=True)
    ]

    def run(n_resamples):
        for seed, model in enumerate(models):
            model.set_params(n_resamples=n_resamples, random_state=seed).test()

    title = f"n_resamples='auto', censored Weibull {statistic}, true and false models: times faster"
    bench.record(title, bench.ratio(lambda: run(9999), lambda: run("auto")), at_least=10)


def test_a_short_run_with_two_jobs(bench):
    two, one = (WeibullGOF(n_jobs=jobs).fit(LIVES[:50]).test for jobs in (2, None))
    ratio = np.median([timeit(two, number=1) / timeit(one, number=1) for _ in range(31)])
    bench.record("A short run: wall time with n_jobs=2 over one core", ratio, at_most=1.1)


@pytest.mark.skipif(os.cpu_count() < 2, reason="needs two cores")
def test_a_long_run_on_two_cores(bench):
    """Two processes that share nothing show what the machine allows: a virtual one's cores may not be two."""

    def script(n_resamples, n_jobs, run="model.test()"):
        return (
            "import os, numpy as np; from reliagof import WeibullGOF; x = np.random.default_rng(0).weibull(2, 1000);"
            f"model = WeibullGOF(n_resamples={n_resamples}, n_jobs={n_jobs}).fit(x); print(); {run}; print()"
        )

    halves = script(200_000, 1, "child = os.fork(); model.test(); os.wait() if child else os._exit(0)")
    one, two, apart = by_the_clock((script(400_000, 1), 1.0), (script(400_000, 2), 0.6), (halves, 0.55))
    bench.record("The machine's own gain from two cores: two processes that each do half of a run", one / apart)
    bench.record(f"A run of {one:.0f} s: gain from two cores, with the workers' start", one / two, at_least=1.6)


@pytest.mark.parametrize(("n", "censored"), [(100_000, False), (1_000_000, False), (1_000_000, True)])
def test_memory_of_a_whole_process(bench, n, censored):
    script = (
        "import numpy as np; from reliagof import WeibullGOF; rng = np.random.default_rng(0);"
        "peak = lambda: print(open('/proc/self/status').read().split('VmHWM:')[1].split()[0]); peak();"
        f"life, limit = rng.weibull(2, {n}), rng.uniform(0, 2, {n}) if {censored} else np.inf;"
        "WeibullGOF(n_resamples=39).fit(np.minimum(life, limit), event=life <= limit).test().summary();"
        "peak()"
    )
    output = subprocess.run([sys.executable, "-c", script], capture_output=True, check=True).stdout
    imports, peak = (int(kilobytes) / 1000 for kilobytes in output.split())
    title = f"Weibull default, n = {n:,}{', censored' * censored}: peak MB of the process"
    if n == 100_000:  # What pandas and scikit-learn import depends on what else is installed.
        bench.record(f"{title}, beyond {imports:.0f} of imports", peak - imports, at_most=60)
    else:
        bench.record(f"{title}, imports included", peak, at_most=1000)
