"""An analysis from start to end: fit, test, and when the model is rejected, see what to fit instead."""

import pandas as pd

from reliagof import WeibullGOF, datasets

data = datasets.load("aarset")
model = WeibullGOF(random_state=0).fit(data)
print(pd.DataFrame({"estimate": model.params_, "std. error": model.bse_}), end="\n\n")

result = model.test()
print(result.summary())
assert result.reject

table = model.compare().set_index("model")
print(table[["n_params", "log_likelihood", "delta_aicc", "delta_bic", "status"]].round(1).to_string(), end="\n\n")
assert table.loc["Weibull", "delta_aicc"] > 10

best = table.iloc[0]
print(f"The best by AICc: {best.name}")
print(pd.DataFrame({"estimate": best["estimates"], "std. error": best["standard_errors"]}).round(2), end="\n\n")

for name, cause in table.loc[table["aicc"].isna(), "cause"].items():
    print(f"{name}: {cause}")
