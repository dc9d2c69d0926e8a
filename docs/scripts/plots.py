"""Redraws the pictures of docs/reference/plots.md: ``python docs/scripts/plots.py [FOLDER]``."""

import io
import sys
from functools import partial
from pathlib import Path

from matplotlib.figure import Figure
from PIL import Image  # Matplotlib brings it.

from reliagof import NHPPGOF, BetaGeometricGOF, VirtualAgeGOF, WeibullGOF, datasets


def fit(estimator, name):
    return estimator.set_params(random_state=0).fit(datasets.load(name))


def save(path, *plots):
    figure = Figure(figsize=(5.9 * len(plots), 4.1), layout="constrained")
    for plot, ax in zip(plots, figure.subplots(1, len(plots)), strict=True):
        plot(ax=ax)
    drawn = io.BytesIO()
    figure.savefig(drawn, format="png", dpi=100)
    # A palette takes a third of the bytes.
    Image.open(drawn).convert("RGB").quantize(128, Image.Quantize.MAXCOVERAGE).save(path, optimize=True)


def main(folder):
    devices, fans = fit(WeibullGOF(), "aarset"), fit(WeibullGOF(), "generator_fans")
    counts = fit(BetaGeometricGOF(start=0), "erlemann_beta_geometric")
    machine, engines = fit(VirtualAgeGOF(), "periodic_pm"), fit(NHPPGOF(), "valve_seats")
    save(folder / "probability.png", devices.plot, partial(fans.plot, unit="hours"))
    save(folder / "ageing.png", partial(devices.plot, "hazard"), partial(devices.plot, "ttt"))
    save(folder / "counts.png", counts.plot, partial(counts.plot, "hazard"))
    save(folder / "repairable.png", machine.plot, partial(engines.plot, unit="days"))
    save(folder / "tests.png", fans.test().plot, devices.test_all().plot)


if __name__ == "__main__":
    main(Path(sys.argv[1]) if len(sys.argv) > 1 else Path(__file__).parents[1] / "pictures")
