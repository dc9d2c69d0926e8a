"""Is the failure rate constant? Three questions that come up in practice."""

from reliagof import ExponentialGOF, datasets

# Devices with early failures and wear-out. The verdict says what shape the failure rate has instead.
devices = ExponentialGOF(random_state=0).fit(datasets.load("aarset"))
print(devices.test().summary())

# A life test that was stopped at the 13th failure of 18 units.
stopped = datasets.load("xie_censored5")
print(ExponentialGOF(random_state=0).fit(stopped).test_all().summary())

# The same test against a supplier's claim: a constant failure rate, with a mean life of 500.
print(ExponentialGOF(scale=500, random_state=0).fit(stopped).test().verdict)
