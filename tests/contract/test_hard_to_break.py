"""What must hold of a whole process: under a memory cap, and on Ctrl-C."""

import os
import signal
import subprocess
import sys
import time
from pathlib import Path

import psutil
import pytest

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="uses Linux's process groups and memory caps")

AARSET = Path(__file__).parents[2] / "examples" / "aarset.csv"
UNDER_A_CAP = """
import resource, sys
import numpy as np, psutil
from reliagof import *

x, endless = [1, 2, 4, 7], np.broadcast_to(1.0, 10**10)
cap = psutil.Process().memory_info().vms + 300 * 2**20
resource.setrlimit(resource.RLIMIT_AS, (cap, cap))
for attempt in sys.stdin:
    try:
        eval(attempt)
        print("accepted")
    except ValueError as error:
        print(error)
"""
PAST_A_LIMIT = {
    "WeibullGOF().fit(endless)": "10,000,000",
    "GeometricGOF().fit(endless)": "10,000,000",
    "NHPPGOF().fit(endless)": "10,000,000",
    "CalibrationGOF().fit(endless)": "10,000,000",
    "ExponentialGOF().fit({'time': x, 'quantity': [10**9] * 4})": "10,000,000",
    "PoissonGOF().fit({'count': x, 'quantity': [10**9] * 4})": "10,000,000",
    "WeibullGOF('ad', resolution=0).fit(dict(time=x, event=[1, 0, 1, 1], quantity=[10**9] * 4)).test()": "1,000,000",
    "NHPPGOF().fit({'time': np.ones(10**5), 'system': np.arange(10**5)}, pm_times=np.ones(10**5))": "1,000,000",
    "repairable.simulate_nhpp({'rate': 1e12}, end=1)": "1,000,000",
    "WeibullGOF(n_resamples=10**11).fit(x)": "10,000,000",
    "WeibullGOF(n_resamples=10**7).fit(x).test_all('all')": "50,000,000",
    "WeibullGOF('max(' * 500 + 'ad' + ')' * 500).fit(x)": "8 deep",
    "power.power_study(WeibullGOF(), 'lomax', n=10**10)": "1,000,000",
    "read('huge.csv')": "100",
}


def test_what_is_past_a_limit_is_refused_before_it_takes_memory(tmp_path):
    with (tmp_path / "huge.csv").open("wb") as file:
        file.truncate(2**31)  # Sparse: it takes no disk.
    command = [sys.executable, "-c", UNDER_A_CAP]
    run = subprocess.run(command, input="\n".join(PAST_A_LIMIT), capture_output=True, text=True, cwd=tmp_path)
    assert run.returncode == 0, run.stderr
    for (attempt, limit), message in zip(PAST_A_LIMIT.items(), run.stdout.splitlines(), strict=True):
        assert limit in message, attempt


def wait_until(condition):
    deadline = time.monotonic() + 120
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.05)


def is_gone(process):
    try:
        return process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


@pytest.mark.parametrize("busy_seconds", [0.1, 4], ids=["workers starting", "workers running"])
def test_ctrl_c_ends_a_run_and_leaves_no_worker_and_no_file(tmp_path, busy_seconds):
    # Left alone, this would take many minutes.
    flags = ["--statistic", "lt3(m=1000)", "--resamples", "10000000", "--jobs", "2", "--report", "page.html"]
    command = [sys.executable, "-m", "reliagof", "weibull", AARSET, *flags]
    # A background job ignores SIGINT, and its children would inherit that. A handler is not inherited.
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        run = psutil.Popen(command, cwd=tmp_path, stderr=subprocess.PIPE, text=True, start_new_session=True)
    finally:
        signal.signal(signal.SIGINT, before)
    with run:
        try:
            wait_until(lambda: sum(child.cpu_times().user > busy_seconds for child in run.children()) >= 2)
            workers = run.children()
            os.killpg(run.pid, signal.SIGINT)  # As a terminal does.
            errors = run.communicate(timeout=60)[1]
        finally:
            if run.poll() is None:
                os.killpg(run.pid, signal.SIGKILL)
    # A worker that is still importing prints its own KeyboardInterrupt first.
    assert (run.returncode, errors.splitlines()[-1]) == (130, "reliagof: interrupted")
    wait_until(lambda: all(map(is_gone, workers)))
    assert not list(tmp_path.iterdir())
