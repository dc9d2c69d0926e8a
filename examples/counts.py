"""Is the chance of failure the same at every demand? Two data sets of Bracquemond, Cretois and Gaudoin (2002)."""

from reliagof import BetaGeometricGOF, DiscreteWeibullGOF, GeometricGOF, datasets

SETTINGS = {"n_resamples": 1999, "random_state": 0}

# Thousands of demands to failure of 23 electromechanical devices. They wear out, so the geometric law fails.
devices = datasets.load("electromechanical")
print(GeometricGOF(**SETTINGS).fit(devices).test().summary())

ageing = DiscreteWeibullGOF(**SETTINGS).fit(devices)
print(f"\nThe discrete Weibull shape is {ageing.params_['beta']:.2f} +- {ageing.bse_['beta']:.2f}.")
print(ageing.test().verdict, end="\n\n")

# Inspections between 28 defects. A test alone can come near 5%; adjusted for their number, none does.
inspections = datasets.load("inspections")
print(GeometricGOF(**SETTINGS).fit(inspections).test_all().summary(), end="\n\n")

for family in (GeometricGOF, DiscreteWeibullGOF, BetaGeometricGOF):
    model = family(**SETTINGS).fit(inspections)
    print(f"{family.__name__:<20} log-likelihood {model.llf_:.2f}, p = {model.test().pvalue:.3f}")
