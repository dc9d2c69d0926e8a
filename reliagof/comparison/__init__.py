"""Other models fitted to an estimator's data, and ranked. Private: users call ``model.compare()``."""

import numpy as np
import pandas as pd

from reliagof.comparison.counts import compare_counts
from reliagof.comparison.histories import compare_histories
from reliagof.comparison.lifetimes import compare_lifetimes
from reliagof.comparison.regression import compare_regressions
from reliagof.comparison.table import rank
from reliagof.core.hypothesis import Hypothesis
from reliagof.discrete.hypothesis import CountHypothesis
from reliagof.lifetimes.field import FieldHypothesis
from reliagof.lifetimes.ordered import OrderedHypothesis
from reliagof.lifetimes.regression.hypothesis import RegressionHypothesis
from reliagof.repairable.hypothesis import HistoryHypothesis


def compare(own: Hypothesis) -> pd.DataFrame:
    """The models for this kind of data, best first. The hypothesis itself is among them."""
    # A search passes through overflow and impossible parameters. Whatever it ends on is checked.
    with np.errstate(all="ignore"):
        if isinstance(own, OrderedHypothesis | FieldHypothesis):
            return rank(compare_lifetimes(own), own.n_obs)
        if isinstance(own, RegressionHypothesis):
            return rank(compare_regressions(own), own.n_obs)
        if isinstance(own, CountHypothesis):
            return rank(compare_counts(own), own.n_obs)
        if isinstance(own, HistoryHypothesis):
            return rank(compare_histories(own), own.n_obs)
    raise TypeError(f"There are no other models to compare the {own.model} model with.")
