from reliagof import ExponentialGOF, datasets
from tests.contract.case import BAD_LIFETIMES, Case

CASES = [
    Case("exponential", ExponentialGOF(), datasets.load("xie"), BAD_LIFETIMES),
    Case("exponential-double", ExponentialGOF(), datasets.load("toughness_doubly_censored")),
    Case("exponential-known", ExponentialGOF(scale=150.0), datasets.load("xie_censored5")),
]
