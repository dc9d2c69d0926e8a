import numpy as np

from reliagof import RegressionGOF, datasets
from tests.contract.case import Case
from tests.lifetimes.regression import plans

MOTORS = datasets.load("alt_imotor")
BAD_MOTORS = {
    r"'temp' has missing values.*row 3": MOTORS.assign(temp=MOTORS["temp"].where(MOTORS.index != 3)),
    "names 'temp'": MOTORS.rename(columns={"temp": "heat"}),
    "absolute zero": MOTORS.assign(temp=MOTORS["temp"] - 450),
    "all the failures are at temp = 220": MOTORS.assign(event=MOTORS["event"] * (MOTORS["temp"] == 220)),
    "column 'status'": MOTORS.rename(columns={"event": "status"}),
}

CASES = [
    Case("regression", RegressionGOF(formula="arrhenius(temp)"), MOTORS, BAD_MOTORS),
    Case("regression-exact", RegressionGOF(law="lognormal"), datasets.load("alt_capacitor")),
    Case("regression-covariates", RegressionGOF(), plans.covariates(np.random.default_rng(0), plans.weibull, 10)),
]
