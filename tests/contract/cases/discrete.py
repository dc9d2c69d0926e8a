import math

import numpy as np
import pandas as pd

from reliagof import (
    BetaGeometricGOF,
    BinomialGOF,
    DiscreteWeibullGOF,
    GeometricGOF,
    NegativeBinomialGOF,
    PoissonGOF,
    PowerSeriesGOF,
    datasets,
)
from tests.contract.case import Case

BAD_COUNTS = {
    r"NaN.*row 1": [1, np.nan, 3, 4],
    r"infinite.*row 3": [1, 2, 3, np.inf],
    r"whole numbers.*row 2": [1, 2, 3.5, 4],
    r"negative.*row 0": [-1, 2, 3, 4],
    r"limit of 2\*\*53": [2**52, 2**52, 5],
    "empty": [],
    "at least": [4],
    "one column": np.ones((4, 2)),
    r"numbers.*row 1": [1, "two", 3, 4],
    "event must be": pd.DataFrame({"count": [1, 2, 3, 4], "event": [1, 2, 1, 1]}),
}
FROM_ONE = BAD_COUNTS | {r"below start=1: row 1 .*start=0 fits": [3, 0, 2, 5]}

INSPECTIONS, TINY = datasets.load("inspections"), datasets.load("counts_tiny")
STOPPED = pd.DataFrame({"count": INSPECTIONS["count"].clip(upper=12), "event": INSPECTIONS["count"] <= 12})
WITHDRAWN = INSPECTIONS.assign(event=np.arange(len(INSPECTIONS)) % 4 > 0)
HOURS = [1, 2.5, 3, 9, 2, 3, 1, 6]


def case(name, estimator, data=INSPECTIONS, bad_inputs=BAD_COUNTS, **fields):
    return Case(f"counts-{name}", estimator, data, bad_inputs, rescale=None, **fields)


CASES = [
    case("geometric", GeometricGOF(), bad_inputs=FROM_ONE),
    case("geometric-enumerated", GeometricGOF(start=0), pd.DataFrame({"count": [0, 4, 0, 1, 2]})),
    case("geometric-bootstrap", GeometricGOF(method="bootstrap"), datasets.load("cycles_large")),
    case("geometric-known", GeometricGOF(p=0.2)),
    case("poisson", PoissonGOF()),
    case("exposure", PoissonGOF(exposure=HOURS), TINY, {}, exchangeable_rows=False),
    case("binomial", BinomialGOF(trials=40), bad_inputs=BAD_COUNTS | {r"above trials.*row 1": [3, 41, 2]}),
    case("negative-binomial", NegativeBinomialGOF(r=1.5)),
    case("unequal-r", NegativeBinomialGOF(r=[1, 2, 3, 1, 2, 3, 1, 2]), TINY, {}, exchangeable_rows=False),
    case("power-series", PowerSeriesGOF(coefficients=[1 / math.factorial(x) for x in range(30)]), TINY),
    case("discrete-weibull", DiscreteWeibullGOF(), bad_inputs=FROM_ONE | {"no maximum": [4, 5, 5, 4]}),
    case("beta-geometric", BetaGeometricGOF(), bad_inputs=FROM_ONE),
    case("estimated-r", NegativeBinomialGOF()),
    case("estimated-r-exposure", NegativeBinomialGOF(exposure=HOURS), TINY, {}, exchangeable_rows=False),
    case("censored-geometric", GeometricGOF(), STOPPED, FROM_ONE),
    case("censored-discrete-weibull", DiscreteWeibullGOF(), WITHDRAWN, FROM_ONE),
    case("censored-exposure", PoissonGOF(exposure=HOURS), TINY.assign(event=[1, 0] * 4), {}, exchangeable_rows=False),
]
