"""Levels of the exponential tests, simulated and closed, and Stephens's percentage points."""

import numpy as np
import pandas as pd
import pytest

from reliagof import ExponentialGOF
from reliagof.lifetimes.exponential.batch import ExponentialBatch
from reliagof.lifetimes.exponential.statistics import catalog
from tests.support.exponential import EDF_LABELS, FITTED_LABELS, SCALE_LABELS, censored, fitted, plain_null, pvalues
from tests.support.levels import margin, rejection_rates

SIZE = 100_000
# Units, and how many are censored on the left and on the right.
DESIGNS = [(5, 0, 0), (40, 0, 0), (40, 0, 20), (25, 6, 0), (40, 5, 15)]
TRANSFORMED = [
    *(f"{label}(transform={transform})" for label in EDF_LABELS for transform in ("k", "n", "rebuild")),
    *(f"{label}(transform=n)" for label in ("co", "gini", "bh")),
]


def show(table):
    print((100 * pd.DataFrame(table)).round(1).to_string())


@pytest.mark.parametrize(
    ("scale", "labels"),
    [(None, ["shape", *FITTED_LABELS, *TRANSFORMED]), (7.0, ["shape_scale", *SCALE_LABELS, "ad(transform=n)"])],
    ids=["fitted", "given"],
)
def test_every_label_has_its_level(scale, labels):
    table = {}
    for seed, design in enumerate(DESIGNS):
        model = fitted(*design, scale=scale, n_resamples=SIZE, random_state=seed)
        samples = 7 * plain_null(np.random.default_rng(100 + seed), SIZE, *design)
        table[str(design)] = {label: np.mean(p <= 0.05) for label, p in pvalues(model, labels, samples).items()}
    show(table)
    # The samples and the replicates each bring their own error.
    assert (pd.DataFrame(table) - 0.05).abs().max(axis=None) < margin(SIZE / 2)


@pytest.mark.parametrize("scale", [None, 7.0])
@pytest.mark.parametrize("censoring", [(0, 0), (3, 5)])
def test_auto_has_its_level_from_end_to_end(censoring, scale):
    def draw(rng):
        return censored(rng.exponential(7, 20), *censoring)

    [level] = rejection_rates(ExponentialGOF(scale=scale), draw, "auto", 2000, n_resamples=199)
    print(f"level {level:.3f}")
    assert level == pytest.approx(0.05, abs=margin(2000))


def test_auto_keeps_near_its_level_on_finely_rounded_times():
    table = {}
    for n, step in [(20, 0.05), (100, 0.01), (100, 0.02), (500, 0.01)]:
        times = step * np.ceil(plain_null(np.random.default_rng(n), 4000, n) / step)
        p = pvalues(fitted(n, random_state=0), ["shape", "soft_max(bs1,bs2)"], times)
        chosen = np.array([ExponentialGOF().fit(row)._fitted.recommended("pivotal") for row in times])
        p["auto"] = np.where(chosen == "shape", p["shape"], p["soft_max(bs1,bs2)"])
        table[f"n={n}, step={step}"] = {label: np.mean(values <= 0.05) for label, values in p.items()}
    show(table)
    assert all(levels["auto"] < 0.07 for levels in table.values())


STEPHENS = {
    "ks": (0.990, 1.094, 1.190, 1.308),
    "kuiper": (1.527, 1.655, 1.774, 1.910),
    "cm": (0.178, 0.225, 0.276, 0.349),
    "watson": (0.131, 0.162, 0.193, 0.233),
}


@pytest.mark.parametrize("n", [10, 20, 50, 100])
def test_stephens_percentage_points(n):
    report = fitted(n, n_resamples=200_000, random_state=n).test_all([f"{d}(modified=true)" for d in STEPHENS])
    for result, printed in zip(report.values(), STEPHENS.values(), strict=True):
        points = np.quantile(result.null_distribution, [0.9, 0.95, 0.975, 0.99])
        levels = (result.null_distribution[:, None] > printed).mean(axis=0)
        print(f"{result.label:22} points {points.round(3)} printed {printed} their levels {(100 * levels).round(1)}")
        # His points rest on 10,000 samples of each size.
        errors = [margin(10_000, rate, errors=3) for rate in (0.1, 0.05, 0.025, 0.01)]
        expected = [0.1, 0.05, 0.025, 0.01]
        if (result.label, n) == ("cm(modified=true)", 10):  # The one point that misses: it is too cautious.
            expected[-1], errors[-1] = 0.007, margin(200_000, 0.007)
        assert (np.abs(levels - expected) < errors).all()


def closed_levels(labels, n, alpha, scale=None, size=200_000):
    """The true level of each label's asymptotic test."""
    model = fitted(n, scale=scale, method="asymptotic")
    samples = plain_null(np.random.default_rng(n), size, n)
    batch = model._fitted.batch_of(samples) if scale else ExponentialBatch(samples)
    levels = {}
    for label, result in model.test_all(labels, alpha=alpha).items():
        values, (low, high) = catalog.resolve(label)(batch), result.critical_values
        levels[label] = np.mean((values < low) | (values > high))
    return pd.Series(levels)


@pytest.mark.parametrize("n", [5, 30])
@pytest.mark.parametrize("alpha", [0.01, 0.05, 0.5])
def test_exact_laws_are_exact(n, alpha):
    labels = ["gini", "gn", "gn_star", "lm1", "lm2", "lm", "bs1", "ks(transform=k)"]
    levels = pd.concat([closed_levels(labels, n, alpha), closed_levels(["ks", "mttf"], n, alpha, scale=1.0)])
    print((100 * levels).round(2).to_dict())
    assert (levels - alpha).abs().max() < margin(200_000, alpha)


@pytest.mark.parametrize(
    ("labels", "scale", "sizes", "alphas"),
    [
        (list(STEPHENS), None, [6, 10, 100], [0.05, 0.1]),
        (["kuiper", "cm", "watson", "ad"], 1.0, [8, 20, 100], [0.01, 0.05, 0.15]),
        (["moran"], None, [3, 10, 100], [0.05, 0.15]),
        (["bs_star"], None, [20, 100], [0.05]),
    ],
)
def test_approximate_laws_hold_where_their_notes_say(labels, scale, sizes, alphas):
    table = {(n, alpha): closed_levels(labels, n, alpha, scale, 100_000) for n in sizes for alpha in alphas}
    show(table)
    for (_, alpha), levels in table.items():
        assert levels.to_numpy() == pytest.approx(alpha, rel=0.15)


@pytest.mark.parametrize("label", ["ep", "sc", "co", "lr", "wald"])
def test_rough_laws_have_the_levels_that_their_notes_give(label):
    note = fitted(10, statistic=label, method="asymptotic").test().notes[-1]
    stated = [float(word[:-1]) / 100 for word in note.split() if word.endswith("%")][1:]
    for n, level in zip((10, 50), stated, strict=True):
        assert closed_levels([label], n, 0.05)[label] == pytest.approx(level, abs=margin(100_000, level))
