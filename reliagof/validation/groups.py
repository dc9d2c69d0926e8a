"""One test for each group of a table."""

import copy
import math
from collections.abc import Hashable, Sequence
from typing import Any

import numpy as np
import pandas as pd

from reliagof.core.arrays import FloatArray, IntArray
from reliagof.core.estimator import BaseGOF
from reliagof.core.options import NONE, number, one_of
from reliagof.core.result import GOFResult
from reliagof.core.seeds import to_seed
from reliagof.exceptions import warn
from reliagof.samples.columns import as_table
from reliagof.validation.arguments import smallest_pvalue, unfitted_copy
from reliagof.validation.sharing import DATA_ERRORS, Outcome, run_tests

_CORRECTIONS = NONE | one_of(
    "holm", "bonferroni", "sidak", "holm-sidak", "simes-hochberg", "hommel", "fdr_bh", "fdr_by", "fdr_tsbh", "fdr_tsbky"
)
# So many replicates beyond the corrected level leave a simulated p-value there a relative error of about a third.
_REPLICATES_IN_TAIL = 10
# The arguments of estimators that may hold a value for each row.
_SIZES = ("exposure", "trials", "r")


def by_group(
    frame: pd.DataFrame,
    by: Hashable | Sequence[Hashable],
    estimator: BaseGOF,
    *,
    alpha: float = 0.05,
    correction: str | None = "holm",
) -> pd.DataFrame:
    """Fit and test each group of rows, and correct the p-values for their number.

    Groups whose tests have the same exact null law, such as complete samples of one size, share one simulation.

    Parameters
    ----------
    frame : table
        The columns `by`, and those that the estimator's ``fit`` takes.
    by : label or list of labels
        The columns that name a group. Rows where they are missing form a group too.
    estimator
        The model, such as ``WeibullGOF()``. It is copied. Its `n_jobs`, `random_state` and `verbose` apply to the
        whole run. An `exposure`, `trials` or `r` with a value for each row is split with the rows.
    alpha : float, default 0.05
        The level after correction.
    correction : str or None, default "holm"
        A method of statsmodels' ``multipletests``, such as "bonferroni" or "fdr_bh".

    Returns
    -------
    pandas.DataFrame
        A row for each group: `by`, `n_obs`, the fitted parameters, the test's `label`, `statistic`, `pvalue`,
        `pvalue_adjusted` and `reject`, its `warnings`, and an `error` that is empty unless the group could not be
        tested. ``attrs["seed"]``, as `random_state`, repeats the table or any one of its tests.

    Examples
    --------
    >>> import pandas as pd
    >>> from reliagof import WeibullGOF, datasets
    >>> from reliagof.validation import by_group
    >>> parts = pd.concat([datasets.load(name).assign(part=name) for name in ("aarset", "toughness")])
    >>> by_group(parts, "part", WeibullGOF(random_state=0))[["part", "n_obs", "reject"]]
            part  n_obs  reject
    0     aarset     50    True
    1  toughness     24   False
    """
    template = unfitted_copy(estimator)
    number(0, 1).check("alpha", alpha)
    _CORRECTIONS.check("correction", correction)
    frame = as_table(frame)
    keys, parts, places = _split(frame, list(by) if isinstance(by, list | tuple) else [by])
    n_jobs, verbose, seed = template.n_jobs, template.verbose, to_seed(estimator.random_state)
    template.set_params(random_state=seed, verbose=False)

    outcomes: dict[int, Outcome] = {}
    models: dict[int, BaseGOF] = {}
    by_row = {
        name: np.asarray(sizes) for name in _SIZES if np.shape(sizes := getattr(template, name, 0)) == (len(frame),)
    }
    for row, (part, place) in enumerate(zip(parts, places, strict=True)):
        try:
            model = copy.copy(template)
            model.set_params(**{name: sizes[place] for name, sizes in by_row.items()})
            models[row] = model.fit(part)
        except DATA_ERRORS as error:
            outcomes[row] = str(error)
    rows = list(models)
    for position, outcome in run_tests(list(models.values()), alpha, n_jobs=n_jobs, verbose=verbose):
        outcomes[rows[position]] = outcome

    table = _tabulate(keys, models, [outcomes[row] for row in range(len(parts))], alpha, correction)
    table.attrs["seed"] = seed
    return table


def _split(frame: Any, by: list[Hashable]) -> tuple[pd.DataFrame, list[pd.DataFrame], list[IntArray]]:
    """The groups' names in order, their other columns, and the positions of their rows."""
    if not isinstance(frame, pd.DataFrame):
        raise TypeError(f"frame must be a DataFrame, or a polars or Arrow table; got {type(frame).__name__}.")
    if not by or any(list(frame.columns).count(name) != 1 or by.count(name) > 1 for name in by):
        raise ValueError(f"by must name columns of the table, each once; got {by}, and it has {list(frame.columns)}.")
    data = frame.drop(columns=by)
    if data.empty:
        raise ValueError("The table is empty, or has no column besides by.")
    names = frame[by].reset_index(drop=True)
    codes = names.groupby(by, dropna=False, observed=True).ngroup().to_numpy()
    order = np.argsort(codes, kind="stable")
    groups = np.split(order, np.flatnonzero(np.diff(codes[order])) + 1)
    keys = names.iloc[[rows[0] for rows in groups]].reset_index(drop=True)
    return keys, [data.iloc[rows] for rows in groups], groups


def _tabulate(
    keys: pd.DataFrame, models: dict[int, BaseGOF], outcomes: list[Outcome], alpha: float, correction: str | None
) -> pd.DataFrame:
    results = {row: outcome for row, outcome in enumerate(outcomes) if isinstance(outcome, GOFResult)}
    if not results:
        raise ValueError(f"No group could be tested. The first: {outcomes[0]}")
    fits = pd.DataFrame([{"n_obs": m.n_obs_, **m._fitted.params} for m in models.values()], index=list(models))
    fields = {name: [getattr(r, name) for r in results.values()] for name in ("label", "statistic", "pvalue")}
    tests = pd.DataFrame(fields, index=list(results))
    tests["pvalue_adjusted"] = _adjust(tests["pvalue"].to_numpy(), alpha, correction)
    table = pd.concat([fits, tests], axis=1).reindex(keys.index).astype({"n_obs": "Int64"})
    table["label"] = table["label"].fillna("")
    table["reject"] = table["pvalue_adjusted"] <= alpha
    table["warnings"] = [" ".join(outcome.warnings) if isinstance(outcome, GOFResult) else "" for outcome in outcomes]
    table["error"] = [outcome if isinstance(outcome, str) else "" for outcome in outcomes]

    for column, trouble in (("error", "could not be tested"), ("warnings", "have warnings")):
        if len(texts := table[column][table[column] != ""]):
            warn(f"{len(texts):,} of {len(table):,} groups {trouble}; see the column {column}. First: {texts.iloc[0]}")
    _warn_if_too_few(list(results.values()), alpha, correction)
    # A group's column keeps its name, even if that is also a parameter's, as "shape" may be.
    return pd.concat([keys, table.rename(columns={name: f"{name}_result" for name in keys.columns})], axis=1)


def _adjust(pvalues: FloatArray, alpha: float, correction: str | None) -> FloatArray:
    from statsmodels.stats.multitest import multipletests

    if correction is None:
        return pvalues
    with np.errstate(divide="ignore"):  # Sidak's correction of a p-value of 1 passes through ln 0.
        return multipletests(pvalues, alpha, correction)[1]


def _warn_if_too_few(results: list[GOFResult], alpha: float, correction: str | None) -> None:
    """If a group that alone misfits could not be rejected, however bad it was."""
    coarsest, count = max(results, key=smallest_pvalue), len(results)
    least = smallest_pvalue(coarsest)
    adjusted = _adjust(np.r_[least, np.ones(count - 1)], alpha, correction)[0]
    if correction is not None and adjusted > alpha:
        factor = max(count, adjusted / least) * least * (coarsest._most_resamples + 1)
        warn(
            f"{coarsest._most_resamples:,} replicates are too few for the {correction} correction over "
            f"{count:,} groups: no p-value is below {least:.2g}, so a group that alone misfits cannot be rejected at "
            f"alpha={alpha:g}. Raise n_resamples to at least {math.ceil(factor / alpha - 1e-6):,}, and better to "
            f"{math.ceil(_REPLICATES_IN_TAIL * factor / alpha - 1e-6):,}."
        )
