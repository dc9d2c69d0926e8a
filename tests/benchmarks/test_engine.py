"""Each family's hot path beside its floor, and the gain from a second core."""

import os
import subprocess
import sys
import time

import numpy as np
import pytest

from reliagof import ARA1LLPGOF, NHPPGOF, ExponentialGOF, GeometricGOF, PoissonGOF, VirtualAgeGOF, WeibullGOF
from reliagof.core.engine import block_rows
from reliagof.repairable import simulate_virtual_age

RNG = np.random.default_rng(0)
LIVES = RNG.weibull(2, 500)
HISTORY = simulate_virtual_age(
    {"scale": 1, "shape": 2}, cm="abao", pm="agan", pm_times=[3, 6, 9], end=12, random_state=0
)
FAILURES = int((HISTORY["type"] == "CM").sum())
# The estimator, its data, the values in a replicate, and the pairs of a log and an exponential that each value needs:
# one for the statistic, and one more if the fit is not in closed form.
HOT_PATHS = {
    "Weibull ad, n = 50": (WeibullGOF("ad"), LIVES[:50], 50, 2),
    "Weibull ad, n = 500": (WeibullGOF("ad"), LIVES, 500, 2),
    "exponential ad, n = 50": (ExponentialGOF("ad"), LIVES[:50], 50, 1),
    "censored Weibull ot_ad, n = 50": (WeibullGOF("ot_ad"), {"time": LIVES[:50], "event": RNG.random(50) < 0.7}, 50, 2),
    "geometric ad, n = 50": (GeometricGOF("ad"), RNG.geometric(0.01, 50), 50, 1),
    "Poisson ad, n = 50": (PoissonGOF("ad"), RNG.poisson(10, 50), 50, 1),
    f"power-law process ad, {FAILURES} failures": (NHPPGOF("ad"), HISTORY, FAILURES, 1),
    f"ARA1-LLP ad, {FAILURES} failures": (ARA1LLPGOF("ad", condition="counts"), HISTORY, FAILURES, 1),
    f"virtual-age ad, {FAILURES} failures": (VirtualAgeGOF("ad"), HISTORY, FAILURES, 2),
}


@pytest.mark.parametrize("name", HOT_PATHS)
def test_hot_path_beside_its_floor(bench, name):
    estimator, data, n, pairs = HOT_PATHS[name]
    rng, rows = np.random.Generator(np.random.SFC64(0)), block_rows(n)

    def floor():
        for start in range(0, 9999, rows):
            values = rng.standard_exponential((min(rows, 9999 - start), n))
            for _ in range(pairs):
                np.exp(np.log(values, out=values), out=values)

    seconds = bench.seconds(lambda: estimator.fit(data).test())
    bench.record(
        f"{name} ({1000 * seconds:.0f} ms): cost over its floor", seconds / bench.seconds(floor, 10), at_least=1
    )


def test_a_short_run_with_two_jobs(bench):
    two, one = (WeibullGOF(n_jobs=jobs).fit(LIVES[:50]).test for jobs in (2, None))
    ratio = bench.ratio(two, one, 20, time.perf_counter)
    bench.record("A short run: wall time with n_jobs=2 over one core", ratio, at_most=1.1)


@pytest.mark.skipif(os.cpu_count() < 2, reason="needs two cores")
def test_a_long_run_on_two_cores(bench):
    model = WeibullGOF(n_resamples=400_000).fit(np.tile(LIVES, 2) + RNG.random(1000))
    one, two = (bench.seconds(model.set_params(n_jobs=jobs).test, 1, time.perf_counter) for jobs in (None, 2))
    bench.record(f"A run of {one:.0f} s: gain from two cores, with the workers' start", one / two, at_least=1.6)


@pytest.mark.skipif(sys.platform != "linux", reason="reads Linux's units")
def test_memory_of_a_whole_process(bench):
    script = (
        "import numpy as np; from reliagof import WeibullGOF;"
        "WeibullGOF(n_resamples=999).fit(np.random.default_rng(0).weibull(2, 100_000)).test().summary();"
        "print(open('/proc/self/status').read().split('VmHWM:')[1].split()[0])"
    )
    kilobytes = int(subprocess.run([sys.executable, "-c", script], capture_output=True, check=True).stdout)
    bench.record(
        "Weibull default, n = 100,000: peak MB of the process, imports included", kilobytes / 1000, at_most=500
    )
