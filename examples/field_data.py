"""Lifetimes as they come from the field: suspended, found at inspections, or rounded."""

import pandas as pd

from reliagof import ExponentialGOF, WeibullGOF, datasets

# Of 70 fans of all ages, 12 have failed. The note says how little 12 failures can show.
fans = datasets.load("generator_fans")
print(WeibullGOF(random_state=0).fit(fans).test().summary())

# A supplier's claim for the same fans: a constant failure rate, with a mean life of 80,000 hours.
print(ExponentialGOF(scale=80_000, random_state=0).fit(fans).test().verdict)

# Turbine parts, inspected for cracks eight times.
print(WeibullGOF(random_state=0).fit(datasets.load("part_cracks")).test_all().summary())

# Lifetimes recorded to the nearest 100 hours, one of them as 0.
rounded = pd.DataFrame({"time": [0, 100, 200, 300, 400, 500], "quantity": [1, 14, 22, 15, 6, 2]})
print(WeibullGOF(resolution=100, random_state=0).fit(rounded).test().verdict)
