from reliagof import WeibullGOF, datasets
from tests.contract.case import BAD_LIFETIMES, Case

CASES = [
    Case("weibull", WeibullGOF(), datasets.load("xie"), BAD_LIFETIMES),
    Case("weibull-right", WeibullGOF(), datasets.load("toughness_censored6")),
    Case("weibull-double", WeibullGOF(), datasets.load("toughness_doubly_censored")),
]
