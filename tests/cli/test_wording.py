"""Advice on the command line names sub-commands and flags."""

import numpy as np
import pytest

from reliagof.cli import main
from reliagof.cli.wording import in_commands


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("try VirtualAgeGOF(cm='agan') on them", "try `reliagof virtual-age --cm agan` on them"),
        ("use NHPPGOF, or ARA1LLPGOF.", "use `reliagof nhpp`, or `reliagof ara1-llp`."),
        ("try intensity='plp' or 'llp', or compare()", "try --intensity plp or llp, or --compare"),
        ("tested by GeometricGOF(p=).", "tested by `reliagof geometric --p`."),
        ("WeibullGOF(shape=...).quantile(p)", "WeibullGOF(shape=...).quantile(p)"),
    ],
)
def test_in_commands(text, expected):
    assert in_commands(text) == expected


@pytest.mark.parametrize("flags", [[], ["--json"], ["--all"]])
def test_a_fleet_is_sent_to_a_sub_command(tmp_path, capsys, flags):
    ages = np.random.default_rng(0).normal(100, 5, (3, 15)).cumsum(axis=1).round(2)
    path = tmp_path / "log.csv"
    path.write_text("Pump,Hours\n" + "".join(f"P{i},{age}\n" for i, row in enumerate(ages) for age in row))
    assert main(["nhpp", str(path), "--seed", "1", "--resamples", "199", *flags]) == 0
    output = " ".join(capsys.readouterr().out.split())
    assert "try `reliagof virtual-age`" in output
    assert "VirtualAgeGOF" not in output


def test_so_is_a_log_that_a_model_refuses(tmp_path, capsys):
    path = tmp_path / "log.csv"
    path.write_text("Hours,Failures\n100,4\n200,6\n300,3\n400,7\n")
    assert main(["virtual-age", str(path)]) == 2
    assert "`reliagof nhpp` takes such counts" in capsys.readouterr().err
