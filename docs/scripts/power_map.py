"""Redraws docs/pictures/power.png: the power of Weibull tests on 32 alternatives."""

from pathlib import Path

from matplotlib.figure import Figure

from reliagof import WeibullGOF
from reliagof.power import power_study

TESTS = ["omnibus", "t1", "ad", "cm", "ks", "ok", "ts", "los", "cq_star", "gg2_lr", "mw_wald", "ls"]
SETS = {"krit20": "Krit's 20", "field12": "the field 12"}

figure = Figure(figsize=(9.5, 9.5), layout="constrained")
for ax, (name, title) in zip(figure.subplots(2, height_ratios=[21, 13]), SETS.items(), strict=True):
    study = power_study(WeibullGOF(n_resamples=199_999, random_state=20_261), name, 50, 10_000, TESTS, n_jobs=-1)
    table = 100 * study.pivot_table("power", "distribution", "statistic", sort=False)
    table.loc[f"Mean of {title}"] = table.mean()
    ax.imshow(table, cmap="Blues", vmin=0, vmax=100, aspect="auto")
    for row, powers in enumerate(table.to_numpy()):
        for column, power in enumerate(powers):
            style = {"color": "white" if power > 55 else "black", "weight": "bold" if row == len(table) - 1 else None}
            ax.text(column, row, f"{power:.0f}", ha="center", va="center", size=8, **style)
    ax.axhline(len(table) - 1.5, color="white", linewidth=3)
    ax.set_xticks(range(len(TESTS)), table.columns, size=8)
    ax.set_yticks(range(len(table)), table.index, size=8)
    ax.tick_params(length=0, labeltop=True, labelbottom=False)
    ax.spines[:].set_visible(False)
figure.suptitle("Power in percent, for 50 complete lifetimes at the 5% level")
figure.savefig(Path(__file__).parents[1] / "pictures" / "power.png", dpi=100)
