"""The models of repairable systems."""

from collections.abc import Callable, Iterator
from functools import partial

import numpy as np

from reliagof.comparison.table import BOUNDARY, Fit, Row, attempt
from reliagof.repairable.ara1 import ARA1Hypothesis, LogLinearHypothesis
from reliagof.repairable.hypothesis import HistoryHypothesis
from reliagof.repairable.intensities import INTENSITIES
from reliagof.repairable.pivotal import HomogeneousHypothesis, PowerLawHypothesis
from reliagof.repairable.virtual_age.hypothesis import VirtualAgeHypothesis
from reliagof.repairable.virtual_age.model import ABAO, AGAN, ARA1, ARAINF, AgeModel
from reliagof.samples.histories import Histories

_POISSON: dict[str, tuple[int, Callable[[Histories], HistoryHypothesis]]] = {
    "hpp": (1, HomogeneousHypothesis),
    "plp": (2, PowerLawHypothesis),
    "llp": (2, LogLinearHypothesis),
}
# The effects of corrective and preventive maintenance. A repair is taken to do no more than an overhaul.
_WITHOUT_PM = ((AGAN, ABAO), (ARA1, ABAO), (ARAINF, ABAO))
_WITH_PM = ((ABAO, AGAN), (ABAO, ARA1), (ABAO, ARAINF), (ARA1, ARA1), (ARAINF, ARAINF), (ARAINF, AGAN), (AGAN, AGAN))


def compare_histories(own: HistoryHypothesis) -> Iterator[Row]:
    """Each model is named by the arguments that give it in `NHPPGOF` or `VirtualAgeGOF`."""
    histories = own.histories
    for name, (n_params, hypothesis) in _POISSON.items():
        yield attempt(name, n_params, partial(_poisson, hypothesis, histories))
    has_pm = len(histories.preventive) > 0
    for key, intensity in INTENSITIES.items():
        models = [AgeModel(intensity, cm, pm) for cm, pm in (_WITH_PM if has_pm else _WITHOUT_PM)]
        if isinstance(own, VirtualAgeHypothesis) and type(own._model.intensity) is type(intensity):
            effects = own._model.cm, own._model.pm
            if effects not in ((ABAO, ABAO), *((model.cm, model.pm) for model in models)):
                models.append(own._model)
        for model in models:
            name = f"{key}, cm={model.cm}" + f", pm={model.pm}" * has_pm
            yield attempt(name, 2 + len(model.imperfect), partial(_virtual_age, model, own))


def _poisson(hypothesis: Callable[[Histories], HistoryHypothesis], histories: Histories) -> Fit:
    return Fit.of(hypothesis(histories))


def _virtual_age(model: AgeModel, own: HistoryHypothesis) -> Fit:
    histories = own.histories
    if model.is_ara1_llp and isinstance(own, ARA1Hypothesis):
        finite = np.isfinite(own.params["rho"])
        return Fit.of(own) if finite else Fit(BOUNDARY, "There is no maximum: rho has no finite estimate.")
    fitted = VirtualAgeHypothesis(histories, model)
    bounds = [f"{name} = {fitted.params[name]:g}" for name in fitted._at_bounds]
    return Fit.of(fitted, f"The best fit has {' and '.join(bounds)}, at an end of the range." if bounds else "")
