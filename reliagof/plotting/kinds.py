"""Which plots suit which model. A family's plots, and Matplotlib with them, are loaded when one is drawn."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

from reliagof.core.estimator import BaseGOF
from reliagof.core.hypothesis import Hypothesis
from reliagof.core.options import NONE, integer, number
from reliagof.core.seeds import to_seed

if TYPE_CHECKING:
    from matplotlib.axes import Axes

KINDS: Mapping[str, Mapping[str, str]] = {
    "lifetimes": {
        "probability": "The model's law is the straight line. If it holds, the data stay in the band from end to end, "
        "but for one sample in twenty.",
        "hazard": "The failure rate as the data show it, beside the model's.",
        "ttt": "The data follow the diagonal if the failure rate is constant.",
    },
    "regression": {
        "probability": "If the model holds, each level's failures follow its line. Points that curve speak against "
        "the law, points beside their line against the relation, and another slope against the common shape.",
        "life": "The ages by which 10, 50 and 90% have failed, as the model carries them beyond the stresses tested.",
        "residuals": "If the model holds, lives lie alike about the lines from left to right.",
    },
    "counts": {
        "frequency": "How often each count occurred, and how often the model expects it.",
        "hazard": "The chance of stopping at a count, once it is reached. It is level if nothing ages.",
    },
    "history": {
        "cumulative": "Failures as they added up, and as the model expects them given each system's past.",
        "systems": "A system far from the line fails more or less often than the model can explain.",
    },
    "predictions": {
        "calibration": "The share of units that had failed, at the ages when the model says that a given share has. "
        "Above the diagonal, the model is too optimistic.",
        "groups": "To the right of 1, more units failed than the model expected.",
    },
}
"""For each sort of data, its kinds of plot and how to read them. "auto" is the first."""
TEST = "test"
"""Beside those kinds, the plot of a result or a report."""


def data_of(hypothesis: Hypothesis) -> str:
    """The key of `KINDS`. Going by what a hypothesis holds spares loading the families that it is not of."""
    if hasattr(hypothesis, "predictions"):
        return "predictions"
    if hasattr(hypothesis, "experiment"):
        return "regression"
    return "lifetimes" if hasattr(hypothesis, "lifetimes") else "counts" if hasattr(hypothesis, "x") else "history"


def informative_kinds(model: BaseGOF) -> list[str]:
    """The kinds that have something to show for these data."""
    hypothesis: Any = model._fitted
    data = data_of(hypothesis)
    lone_system = data == "history" and len(hypothesis.histories.ends) == 1
    few_failures = data == "lifetimes" and hypothesis.lifetimes.n_failures < 3
    lone_level = data == "regression" and not hypothesis.experiment.terms.covariates
    return list(KINDS[data])[: 1 if lone_system or few_failures or lone_level else None]


def captions(model: BaseGOF) -> Mapping[str, str]:
    """How to read each kind of plot of these data."""
    hypothesis: Any = model._fitted
    if hasattr(hypothesis, "bounds"):
        return {"probability": "No unit has failed. With 95% confidence, fewer fail by each age than the line shows."}
    return KINDS[data_of(hypothesis)]


def plot_model(
    model: BaseGOF,
    kind: str,
    ax: "Axes | None",
    *,
    unit: str | None = None,
    band: float | None = 0.95,
    n_resamples: int | None = None,
    system: object = None,
    covariate: str | None = None,
    seed: int | None = None,
) -> "Axes":
    """As `BaseGOF.plot`. A `seed` takes the place of the model's `random_state`."""
    from reliagof.plotting.style import axes_for

    hypothesis: Any = model._fitted
    data = data_of(hypothesis)
    kinds = list(KINDS[data])
    if data == "predictions":  # The pooled residuals are lifetimes, and have their plots too.
        kinds += KINDS["lifetimes"]
        if kind in kinds[len(KINDS[data]) :]:
            hypothesis, data = hypothesis.pooled, "lifetimes"
    if not isinstance(kind, str) or kind not in ("auto", *kinds):
        raise ValueError(f"{type(model).__name__} has no plot of kind {kind!r}. Use {', '.join(map(repr, kinds))}.")
    kind = kinds[0] if kind == "auto" else kind
    if system is not None and kind != "cumulative":
        raise ValueError(f'system applies only to the "cumulative" plot of repairable systems, not to {kind!r}.')
    (NONE | number(0, 1)).check("band", band)

    if data == "regression":
        from reliagof.plotting import regression

        return regression.draw(kind, ax, model, unit, band, covariate)
    if data == "predictions":
        from reliagof.plotting import calibration

        ax = axes_for(ax)
        (calibration.draw_groups if kind == "groups" else calibration.draw_calibration)(ax, hypothesis, band)
        return ax

    options: list[Any] = []
    draw: Any
    if kind == "probability":
        from reliagof.lifetimes.nonparametric.bands import MAX_RESAMPLES, BandRequest, fewest_resamples
        from reliagof.plotting.probability import draw_probability as draw

        options = [None]
        if band is not None:
            number(0.5, 0.9999, closed=True).check("band", band)
            (NONE | integer(fewest_resamples(band), MAX_RESAMPLES)).check("n_resamples", n_resamples)
            seed = to_seed(model.random_state) if seed is None else seed
            options = [BandRequest(band, n_resamples, seed, insists=n_resamples is not None)]
    elif data == "lifetimes":
        from reliagof.plotting import ageing

        draw = ageing.draw_hazard if kind == "hazard" else ageing.draw_time_on_test
    elif data == "counts":
        from reliagof.plotting import counts

        draw = counts.draw_frequencies if kind == "frequency" else counts.draw_discrete_hazard
    else:
        from reliagof.plotting import histories

        draw = histories.draw_systems if kind == "systems" else histories.draw_cumulative
        if kind == "cumulative":
            options = [None if system is None else histories.find_system(hypothesis.histories, system)]
    ax = axes_for(ax)
    draw(ax, hypothesis, unit, *options)
    return ax
