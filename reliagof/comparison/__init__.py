"""Other models fitted to an estimator's data, and ranked. Private: users call ``model.compare()``."""

import numpy as np
import pandas as pd

from reliagof.comparison.counts import compare_counts
from reliagof.comparison.histories import compare_histories
from reliagof.comparison.lifetimes import compare_lifetimes
from reliagof.comparison.regression import compare_regressions
from reliagof.comparison.steps import ON_STEPS, are_misleading, steps_of
from reliagof.comparison.table import aicc_caution, rank
from reliagof.core.hypothesis import Hypothesis
from reliagof.discrete.hypothesis import CountHypothesis
from reliagof.exceptions import warn
from reliagof.lifetimes.hypothesis import LifetimeHypothesis
from reliagof.lifetimes.regression.hypothesis import RegressionHypothesis
from reliagof.repairable.hypothesis import HistoryHypothesis


def compare(own: Hypothesis) -> pd.DataFrame:
    """The models for this kind of data, best first. The hypothesis itself is among them."""
    # A search passes through overflow and impossible parameters. Whatever it ends on is checked.
    with np.errstate(all="ignore"):
        steps, count, noun = [], own.n_obs, "failures"
        if isinstance(own, LifetimeHypothesis):
            if are_misleading(own.lifetimes, found := steps_of(own)):
                steps = found
            rows, count = compare_lifetimes(own, steps), own.lifetimes.n_failures
        elif isinstance(own, RegressionHypothesis):
            rows, count = compare_regressions(own), own.n_obs - int(own.facts()["suspensions"])
        elif isinstance(own, CountHypothesis):
            rows, noun = compare_counts(own), "counts"
        elif isinstance(own, HistoryHypothesis):
            rows = compare_histories(own)
        else:
            raise TypeError(f"There are no other models to compare the {own.model} model with.")
        table = rank(rows, own.n_obs)
    caution = aicc_caution(count, noun, table["n_params"][0] if table["aicc"].notna().any() else 0)
    table.attrs["warnings"] = tuple(filter(None, [caution, ON_STEPS * bool(steps)]))
    for text in table.attrs["warnings"]:
        warn(text)
    return table
