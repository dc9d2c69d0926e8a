"""Leaks in the welds of three boiler systems: does the model behind the maintenance plan fit?"""

import pandas as pd

from reliagof import ARA1LLPGOF, NHPPGOF, VirtualAgeGOF, datasets

# Time is counted in cold starts. CM rows are leaks, and PM rows are inspections at which cracks were scoured.
fleet = datasets.load("welds_fleet")

# The first system alone, with the ten exact tests of Krit (2014).
print(ARA1LLPGOF(random_state=0).fit(fleet[fleet["system"] == 1]).test_all().summary())

# The three systems with one set of parameters. Only the constant rate is rejected, but 17 leaks cannot tell the
# other models apart: see the standard errors of rho.
models = {
    "constant rate": NHPPGOF(intensity="hpp"),
    "power law": NHPPGOF(),
    "ARA1-LLP, exact": ARA1LLPGOF(),
    "imperfect repair": VirtualAgeGOF(cm="arainf", pm="abao", n_resamples=999),
}
rows = {}
for name, model in models.items():
    result = model.set_params(random_state=0).fit(fleet).test()
    estimates = ", ".join(f"{key} {value:.3g} ({model.bse_[key]:.2g})" for key, value in model.params_.items())
    rows[name] = {"log-likelihood": model.llf_, "p-value": result.pvalue, "estimates (standard errors)": estimates}
print(pd.DataFrame.from_dict(rows, orient="index").round(3).to_string())
