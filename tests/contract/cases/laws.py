from reliagof import GammaGOF, GumbelGOF, LogLogisticGOF, LognormalGOF, NormalGOF, Weibull3GOF, WeibullGOF, datasets
from tests.contract.case import BAD_LIFETIMES, Case

XIE, TOUGHNESS, FANS = (datasets.load(name) for name in ("xie", "toughness", "generator_fans"))

CASES = [
    Case("lognormal", LognormalGOF(), XIE, BAD_LIFETIMES),
    Case("lognormal-late-entry", LognormalGOF(), datasets.load("late_entry_fleet").head(60)),
    Case("log-logistic", LogLogisticGOF(), FANS),
    Case("gamma", GammaGOF(), XIE, BAD_LIFETIMES),
    Case("normal", NormalGOF(), datasets.load("part_cracks")),
    Case("gumbel", GumbelGOF(), datasets.load("toughness_censored6")),
    Case("weibull3", Weibull3GOF(), TOUGHNESS),
    Case("weibull-known-shape", WeibullGOF(shape=1.2), FANS),
]
