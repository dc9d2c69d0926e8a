import numpy as np
import pandas as pd

from reliagof import CalibrationGOF
from tests.contract.case import Case

_rng = np.random.default_rng(0)
_residuals, _limits = _rng.exponential(size=30), _rng.uniform(0, 3, size=30)
COMPLETE = pd.DataFrame({"survival": np.exp(-_residuals)})
CENSORED = pd.DataFrame({"survival": np.exp(-np.minimum(_residuals, _limits)), "event": 1 * (_residuals <= _limits)})
EXTREME = pd.concat([CENSORED, pd.DataFrame({"survival": [1.0, 1.0, 0.0], "event": [0, 1, 0]})], ignore_index=True)

BAD_PREDICTIONS = {
    r"NaN.*row 1": [0.5, np.nan, 0.3, 0.1],
    r"from 0 to 1.*row 2": [0.5, 0.2, 1.3, 0.1],
    r"from 0 to 1.*row 0": [-0.5, 0.2, 0.3, 0.1],
    r"failed where survival is 1.*row 3.*clip=True": [0.5, 0.2, 0.3, 1.0],
    r"lasted until survival is 0.*row 1.*clip=True": [0.5, 0.0, 0.3, 0.1],
    "empty": [],
    "at least 3": [0.5, 0.2],
    "one column": np.full((4, 2), 0.5),
    "event must be": pd.DataFrame({"survival": [0.1, 0.2, 0.3], "event": [1, 2, 1]}),
    "named survival": pd.DataFrame({"time": [1, 2, 3], "event": [1, 0, 1]}),
    "nothing to test": pd.DataFrame({"survival": [1, 1, 1], "event": 0}),
}

CASES = [
    Case("calibration", CalibrationGOF(), COMPLETE, BAD_PREDICTIONS, rescale=None),
    Case("calibration-censored", CalibrationGOF(), CENSORED, rescale=None),
    Case("calibration-clipped", CalibrationGOF(clip=True), EXTREME, rescale=None),
]
