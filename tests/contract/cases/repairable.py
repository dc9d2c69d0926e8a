import numpy as np
import pandas as pd

from reliagof import ARA1LLPGOF, NHPPGOF, VirtualAgeGOF, datasets
from tests.contract.case import Case


def _log(*rows):
    return pd.DataFrame(list(rows), columns=["time", "type"])


BAD_HISTORIES = {
    r"NaN.*row 1": [1.0, np.nan, 3.0, 4.0],
    r"infinite.*row 3": [1.0, 2.0, 3.0, np.inf],
    r"zero or negative.*row 0.*row 2": [-1.0, 2.0, 0.0, 4.0],
    "empty": [],
    r"unknown event types.*row 1 \('repair'\)": _log((1, "CM"), (2, "repair"), (3, "END")),
    r"after the end of observation.*row 2": _log((1, "CM"), (3, "END"), (4, "PM")),
    "several END rows": _log((1, "CM"), (3, "END"), (4, "END")),
    "Too few failures": _log((1, "PM"), (2, "CM"), (3, "END")),
    "status": pd.DataFrame({"time": [1, 2, 3, 4], "status": [1, 0, 1, 1]}),
}

_FLEET, _PERIODIC = datasets.load("welds_fleet"), datasets.load("periodic_pm")

CASES = [
    Case("repairable-hpp", NHPPGOF(intensity="hpp"), datasets.load("boiler_pipes")),
    Case("repairable-plp", NHPPGOF(), datasets.load("valve_seats"), BAD_HISTORIES),
    Case("repairable-llp", NHPPGOF(intensity="llp"), datasets.load("boiler_pipes")),
    Case("repairable-counts", ARA1LLPGOF(), _FLEET, BAD_HISTORIES),
    Case("repairable-minimal", ARA1LLPGOF(), _PERIODIC),
    Case("repairable-bootstrap", ARA1LLPGOF(method="bootstrap"), _FLEET),
    Case("repairable-virtual-age", VirtualAgeGOF(), _PERIODIC, BAD_HISTORIES),
]
