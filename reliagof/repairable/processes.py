"""The Poisson process that suits each intensity and way of watching."""

from dataclasses import replace

import numpy as np

from reliagof.repairable.ara1 import LogLinearHypothesis
from reliagof.repairable.hypothesis import HistoryHypothesis
from reliagof.repairable.intensities import CONSTANT, LOG_LINEAR, POWER_LAW
from reliagof.repairable.periods import PeriodsHypothesis
from reliagof.repairable.pivotal import HomogeneousHypothesis, PowerLawHypothesis
from reliagof.repairable.segments import EMPTY, Segments
from reliagof.samples.histories import Histories

# Stands for an age of 0 on a logarithmic clock.
_EARLIEST = 1e-300


class HomogeneousInSpells(LogLinearHypothesis):
    model, n_params, intensity = "homogeneous Poisson", 1, CONSTANT


class PowerLawInSpells(LogLinearHypothesis):
    """On the clock ln(age), a power law is log-linear, with its shape as the slope."""

    model, intensity = "power-law Poisson", POWER_LAW

    def _on_clock(self, segments: Segments) -> Segments:
        starts = np.maximum(segments.starts, _EARLIEST)
        widths, offsets = np.log1p(segments.widths / starts), np.log1p(segments.offsets / starts[segments.homes])
        logs = np.log(starts)
        return replace(segments, starts=logs, leads=logs, widths=np.maximum(widths, EMPTY), offsets=offsets)


PROCESSES = {
    "plp": (POWER_LAW, PowerLawHypothesis, PowerLawInSpells),
    "llp": (LOG_LINEAR, LogLinearHypothesis, LogLinearHypothesis),
    "hpp": (CONSTANT, HomogeneousHypothesis, HomogeneousInSpells),
}


def poisson_process(histories: Histories, name: str) -> HistoryHypothesis:
    """The fitted process, by the name of its intensity."""
    intensity, from_new, in_spells = PROCESSES[name]
    if histories.periods is not None:
        return PeriodsHypothesis(histories, intensity)
    return in_spells(histories) if histories.broken else from_new(histories)
