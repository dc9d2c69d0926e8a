"""Reference figures in tests/reference: published values, R's, or independent high-precision computations."""

import csv
from functools import cache
from pathlib import Path

import pytest

import reliagof
from reliagof.core.labels import parse_label

FOLDER = Path(__file__).parent.parent / "reference"

MODELS = {
    "exponential": ("ExponentialGOF", {}),
    "weibull": ("WeibullGOF", {}),
    "geometric": ("GeometricGOF", {}),
    "negative_binomial": ("NegativeBinomialGOF", {}),
    "binomial": ("BinomialGOF", {}),
    "poisson": ("PoissonGOF", {}),
    "beta_geometric": ("BetaGeometricGOF", {}),
    "discrete_weibull": ("DiscreteWeibullGOF", {}),
    "nhpp_hpp": ("NHPPGOF", {"intensity": "hpp"}),
    "nhpp_plp": ("NHPPGOF", {"intensity": "plp"}),
    "nhpp_llp": ("NHPPGOF", {"intensity": "llp"}),
    "ara1_llp": ("ARA1LLPGOF", {}),
}

load = cache(reliagof.datasets.load)


def estimator(model, **settings):
    """The estimator that a cell such as ``geometric(start=0)`` names."""
    label = parse_label(model)
    class_name, fixed = MODELS[label.name]
    return getattr(reliagof, class_name)(**fixed | dict(label.options) | settings)


def figures(table):
    """A table's rows as pytest parameters, grouped so that one model and data set share a simulation."""
    groups = {}
    with (FOLDER / table).open(newline="") as handle:
        for row in csv.DictReader(handle):
            groups.setdefault((row["model"], row["dataset"]), []).append(row)
    return [pytest.param(rows, id="-".join(key)) for key, rows in groups.items()]


def disagreements(rows):
    """The rows of one group of `figures` that the library misses, with what it gives."""
    model = estimator(rows[0]["model"], random_state=0).fit(load(rows[0]["dataset"]))
    reports = {}
    for quantity, n_resamples in (("statistic", 99), ("pvalue", 20_000)):
        if labels := [row["statistic"] for row in rows if row["quantity"] == quantity]:
            reports[quantity] = model.set_params(n_resamples=n_resamples).test_all(labels)

    def compute(row):
        quantity = row["quantity"]
        if quantity in reports:
            return getattr(reports[quantity][row["statistic"]], quantity)
        return model.llf_ if quantity == "llf" else model.params_[quantity.removeprefix("param:")]

    return [
        (row["statistic"], row["quantity"], row["value"], compute(row))
        for row in rows
        if not abs(compute(row) - float(row["value"])) <= float(row["tolerance"])
    ]
