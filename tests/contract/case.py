"""What a family tells the contract suite. Each module in cases/ has a list, CASES."""

from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

TIME_COLUMNS = ("time", "lower", "upper", "entry")


def rescale_times(estimator, data, factor):
    """The estimator and data in another unit of time."""
    known = {name: value * factor for name in ("scale", "resolution") if (value := getattr(estimator, name, None))}
    return estimator.set_params(**known), data.assign(**{c: data[c] * factor for c in TIME_COLUMNS if c in data})


@dataclass(frozen=True)
class Case:
    name: str
    estimator: object
    """Unfitted. The suite sets n_resamples and random_state."""
    data: pd.DataFrame
    bad_inputs: dict = field(default_factory=dict)
    """Data that fit must refuse, under a pattern that the message must match."""
    rescale: Callable | None = rescale_times
    """None where the data have no unit."""
    exchangeable_rows: bool = True


BAD_LIFETIMES = {
    r"NaN.*row 1": [1.0, np.nan, 3.0, 4.0],
    r"infinite.*row 3": [1.0, 2.0, 3.0, np.inf],
    r"negative.*row 0": [-1.0, 2.0, 3.0, 4.0],
    r"zero.*row 2.*resolution": [1.0, 2.0, 0.0, 4.0],
    "empty": [],
    "at least 3": [1.0, 2.0],
    "all equal": [5.0] * 8,
    "one column": np.ones((4, 2)),
    r"numbers.*row 1": [1.0, "two", 3.0, 4.0],
    "event must be": pd.DataFrame({"time": [1, 2, 3, 4], "event": [1, 2, 1, 1]}),
    "status": pd.DataFrame({"time": [1, 2, 3, 4], "status": [1, 0, 1, 1]}),
}
