import numpy as np
import pandas as pd

from reliagof import ExponentialGOF, WeibullGOF, datasets
from tests.contract.case import Case

FANS = datasets.load("generator_fans")
MIXED = pd.DataFrame(
    {
        "lower": [0, 0, 3, 4.5, 5, 6, 7.5, 8, 9, 11, 14],
        "upper": [2, 6, 3, 4.5, 9, np.inf, 7.5, 12, 9, 15, np.inf],
        "quantity": [2, 3, 1, 1, 4, 3, 1, 3, 1, 2, 4],
    }
)
SEEN_ONCE = pd.DataFrame(
    {
        "lower": [0, 0, 0, 0, 2, 4, 7, 11],
        "upper": [2, 4, 7, 11, *[np.inf] * 4],
        "quantity": [2, 5, 11, 17, 18, 15, 9, 3],
    }
)
NO_ESTIMATE = {
    "No finite estimate.*no unit has failed": pd.DataFrame({"time": [1, 2, 3], "event": 0}),
    "No finite estimate.*only failure is at the largest time": pd.DataFrame({"time": [1, 2, 3], "event": [0, 0, 1]}),
}

CASES = [
    Case("field-random", WeibullGOF(), FANS, NO_ESTIMATE),
    Case("field-grouped", WeibullGOF(), datasets.load("part_cracks")),
    Case("field-rounded", WeibullGOF(resolution=1.0), datasets.load("xie")),
    Case("field-mixed", WeibullGOF(), MIXED),
    Case("field-current-status", ExponentialGOF(), SEEN_ONCE),
    Case("field-known-scale", ExponentialGOF(scale=30_000.0), FANS),
]
