"""The models of repairable systems."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from reliagof.comparison.table import BOUNDARY, Fit, Row, attempt
from reliagof.repairable.ara1 import ARA1Hypothesis
from reliagof.repairable.hypothesis import HistoryHypothesis
from reliagof.repairable.intensities import INTENSITIES
from reliagof.repairable.processes import PROCESSES, poisson_process
from reliagof.repairable.virtual_age.hypothesis import VirtualAgeHypothesis
from reliagof.repairable.virtual_age.model import ABAO, AGAN, ARA1, ARAINF, AgeModel
from reliagof.samples.histories import Histories

# The effects of corrective and preventive maintenance. A repair is taken to do no more than an overhaul.
_WITHOUT_PM = ((AGAN, ABAO), (ARA1, ABAO), (ARAINF, ABAO))
_WITH_PM = ((ABAO, AGAN), (ABAO, ARA1), (ABAO, ARAINF), (ARA1, ARA1), (ARAINF, ARAINF), (ARAINF, AGAN), (AGAN, AGAN))


def compare_histories(own: HistoryHypothesis) -> Iterator[Row]:
    """Each model is named by the arguments that give it in `NHPPGOF` or `VirtualAgeGOF`."""
    histories = own.histories
    for name in ("hpp", "plp", "llp"):
        yield attempt(name, PROCESSES[name][0].n_params, partial(_poisson, name, histories))
    has_pm = len(histories.preventive) > 0
    if histories.broken and has_pm and histories.whole_schedule:
        yield attempt("llp, cm=abao, pm=ara1", 3, lambda: _ara1(ARA1Hypothesis(histories, quiet=True)))
    if histories.broken or histories.periods is not None:  # No other virtual age can be worked out from these.
        return
    for key, intensity in INTENSITIES.items():
        models = [AgeModel(intensity, cm, pm) for cm, pm in (_WITH_PM if has_pm else _WITHOUT_PM)]
        if isinstance(own, VirtualAgeHypothesis) and type(own._model.intensity) is type(intensity):
            effects = own._model.cm, own._model.pm
            if effects not in ((ABAO, ABAO), *((model.cm, model.pm) for model in models)):
                models.append(own._model)
        for model in models:
            name = f"{key}, cm={model.cm}" + f", pm={model.pm}" * has_pm
            yield attempt(name, 2 + len(model.imperfect), partial(_virtual_age, model, own))


def _poisson(name: str, histories: Histories) -> Fit:
    return Fit.of(poisson_process(histories, name))


def _ara1(fitted: ARA1Hypothesis) -> Fit:
    finite = np.isfinite(fitted.params["rho"])
    return Fit.of(fitted) if finite else Fit(BOUNDARY, "There is no maximum: rho has no finite estimate.")


def _virtual_age(model: AgeModel, own: HistoryHypothesis) -> Fit:
    histories = own.histories
    if model.is_ara1_llp and isinstance(own, ARA1Hypothesis):
        return _ara1(own)
    fitted = VirtualAgeHypothesis(histories, model)
    bounds = [f"{name} = {fitted.params[name]:g}" for name in fitted._at_bounds]
    return Fit.of(fitted, f"The best fit has {' and '.join(bounds)}, at an end of the range." if bounds else "")
