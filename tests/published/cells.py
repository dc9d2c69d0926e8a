"""Recomputes the cells of a paper's tables, and measures each gap in standard errors.

A line of a CSV file here is a row of a printed table, with its cells as ``label:value``. Powers are in percent.
For maintenance histories, n is the number of systems. Cells that the papers' own errors put out of reach
are left out; docs/evidence/literature.md lists the causes.
"""

from decimal import Decimal
from pathlib import Path

import joblib
import numpy as np
import pandas as pd

from reliagof.core.labels import format_label, parse_label
from reliagof.power import distribution, power_study
from reliagof.power.alternatives.lifetimes import KRIT_20
from tests.support.reference import estimator

SEED = 2014
SHARED_NULL = {"n_samples": 10_000, "n_resamples": 100_000}
OWN_NULL = {"n_samples": 600, "n_resamples": 199}

_TRUNCATED = tuple(d.replace(")", ",u_min=0.0237)") if "theta=0.1," in d else d for d in KRIT_20)
_MEANS = {
    "mean_table_6_1(u_min=0.0237)": _TRUNCATED,
    "mean_table_4_2(u_min=0.0237)": (
        *(_TRUNCATED[i] for i in (1, 2, 3, 5, 6, 7, 11, 12, 15, 16, 17)),
        "gamma(shape=0.5)",
        "power_gen_weibull(nu=0.01,scale=200,shape=0.9)",
        "gen_gamma(k=10,scale=0.01,shape=0.2)",
        "power_gen_weibull(nu=4,scale=1,shape=3)",
    ),
}


def read_cells(name):
    rows = pd.read_csv(Path(__file__).parent / f"{name}.csv", dtype={"table": str})
    cells = rows.assign(cell=rows.pop("cells").str.split()).explode("cell", ignore_index=True)
    label, printed = cells.pop("cell").str.split(":", expand=True).T.to_numpy()
    return cells.assign(
        statistic=[str(parse_label(text)) for text in label],
        printed=printed.astype(float),
        rounding=[10.0 ** Decimal(text).as_tuple().exponent / 2 for text in printed],
    )


def recompute(cells):
    """The cells, with our value in `ours` and the gap beyond the print's rounding in `errors`."""
    # One null simulation serves all the distributions of a lifetime model; other models gain nothing by sharing.
    apart = cells["distribution"].where(~cells["model"].str.match("exponential|weibull"), "")
    groups = cells.groupby([cells["quantity"] == "power", "model", "n", apart])
    jobs = (joblib.delayed(_powers if key[0] else _quantiles)(group) for key, group in groups)
    return pd.concat(joblib.Parallel(n_jobs=-1)(jobs)).sort_index()


def _powers(cells):
    label = parse_label(cells["model"].iloc[0])
    options = dict(label.options)
    censoring = f"type_ii(right={options.pop('n_right')})" if "n_right" in options else None
    shared = label.name in ("exponential", "weibull")
    sources = {name: _MEANS.get(name, (name,)) for name in cells["distribution"]}
    study = power_study(
        estimator(format_label(label.name, options), random_state=SEED),
        {name: name for names in sources.values() for name in names},
        n=int(cells["n"].iloc[0]),
        statistics=list(cells["statistic"].unique()),
        alpha=list(cells["alpha"].unique()),
        censoring=censoring,
        **(SHARED_NULL if shared else OWN_NULL),
    )
    found = {(row.distribution, row.statistic, row.alpha): row for row in study.itertuples()}

    def compare(cell):
        rows = pd.DataFrame([found[name, cell.statistic, cell.alpha] for name in sources[cell.distribution]])
        power, printed, samples = rows["power"].mean(), cell.printed / 100, rows["n_samples"].iloc[0]
        pooled = (rows["power"] * samples + printed * cell.replications) / (samples + cell.replications)
        rate = pooled if len(rows) == 1 else rows["power"]
        variance = (rate * (1 - rate)).mean() / len(rows) * (1 / samples + 1 / cell.replications)
        if shared:  # Both we and the paper simulated the critical value, whose error all the rows share.
            critical = np.sqrt((rows["se"] ** 2 - rows["power"] * (1 - rows["power"]) / samples).clip(0)).mean()
            variance += critical**2 * (1 + SHARED_NULL["n_resamples"] / cell.replications)
        gap = abs(power - printed) - cell.rounding / 100
        return 100 * power, gap / np.sqrt(variance) if gap > 0 else 0.0

    return _with(cells, map(compare, cells.itertuples()))


def _quantiles(cells):
    """A printed quantile is judged by the share of our null values below it."""
    size = SHARED_NULL["n_resamples"]
    model = estimator(cells["model"].iloc[0], n_resamples=size, random_state=SEED)
    sample = distribution("exponential")(np.random.default_rng(SEED), int(cells["n"].iloc[0]))
    report = model.fit(sample).test_all(list(cells["statistic"].unique()))

    def compare(cell):
        null, share = report[cell.statistic].null_distribution, float(cell.quantity.removeprefix("quantile:"))
        low, high = (np.mean(null <= cell.printed + sign * cell.rounding) for sign in (-1, 1))
        error = np.sqrt(share * (1 - share) * (1 / size + 1 / cell.replications))
        return np.quantile(null, share), max(0, low - share, share - high) / error

    return _with(cells, map(compare, cells.itertuples()))


def _with(cells, comparisons):
    ours, errors = zip(*comparisons, strict=True)
    return cells.assign(ours=ours, errors=errors)
