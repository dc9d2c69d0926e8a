"""The parametric bootstrap of a virtual-age model."""

from dataclasses import replace

import numpy as np

from reliagof.core.arrays import IntArray
from reliagof.core.engine import BLOCK_VALUES
from reliagof.core.sampler import Sampler
from reliagof.repairable.segments import Segments
from reliagof.repairable.virtual_age.batch import AgeBatch, Residuals
from reliagof.repairable.virtual_age.fitting import refit
from reliagof.repairable.virtual_age.model import ABAO, AgeFit, AgeModel
from reliagof.repairable.virtual_age.process import draw_histories
from reliagof.repairable.virtual_age.recording import Recording
from reliagof.samples.histories import END, Histories

# A fitted model may never give a system its last failure, or give it endless ones. Observation stops regardless
# at this multiple of the longest one, or of the most failures.
_PATIENCE = 10
_MAX_ROUNDS = 200
# Drawing takes a round of array operations per event, which is slow with few systems side by side.
_FEWEST_SYSTEMS = 256
_MAX_BLOCK_VALUES = 400_000
# A fit takes thousands of array operations, whose overhead outweighs what a small block saves in cache.
_BLOCKS_IN_ONE = 3


def fewest_failures(model: AgeModel) -> int:
    """Besides those that end an observation: one more than there are parameters."""
    return 3 + len(model.imperfect)


def observation_plan(model: AgeModel, histories: Histories, unit: float) -> tuple[Segments, IntArray]:
    """The data's preventive maintenance and ends, and the failure at which each system stops.

    A system that ended at its k-th failure does so again, and has no preventive maintenance beyond the known.
    """
    failures = histories.failures
    counts = np.bincount(failures.systems, minlength=len(histories.ends))
    stopped = np.zeros(len(counts), dtype=bool)
    stopped[failures.systems[histories.terminal]] = True
    plan = Segments.cut(histories, unit, at_pm=model.pm != ABAO).keeping(np.zeros(len(failures), dtype=bool))
    widths = np.where((plan.closers == END) & stopped[plan.systems], _PATIENCE - plan.starts, plan.widths)
    return replace(plan, widths=widths), np.where(stopped, counts, _PATIENCE * (counts.max() + 5))


class AgeSampler(Sampler):
    """Draws again any replicate that, as data, would have been refused."""

    description = "histories simulated from the fitted model and refitted; the test is approximate"

    def __init__(
        self, model: AgeModel, fit: AgeFit, histories: Histories, unit: float, recording: Recording | None = None
    ) -> None:
        self._model, self._fit, self._recording = model, fit, recording
        self._plan, self._quotas = observation_plan(model, histories, unit)
        self._needed = fewest_failures(model) + int(np.count_nonzero(histories.terminal))
        values = len(histories.failures) + len(self._plan.widths)
        self.width = max(1, values // _BLOCKS_IN_ONE)
        if model.cm != ABAO:
            rows = max(1, min(_FEWEST_SYSTEMS // len(self._quotas), _MAX_BLOCK_VALUES // values))
            self.width = min(self.width, BLOCK_VALUES // rows)

    def draw(self, rng: np.random.Generator, size: int) -> AgeBatch:
        parts: list[Residuals] = []
        for _ in range(_MAX_ROUNDS):
            missing = size - sum(part.size for part in parts)
            if missing == 0:
                return AgeBatch(parts)
            parts += self._attempt(rng, 2 * missing + 8 if parts else missing, missing)
        raise ValueError(
            "The fitted model almost never gives a history that could be fitted, so no p-value can be simulated. "
            "Use a model with fewer parameters, or more data."
        )

    def _attempt(self, rng: np.random.Generator, tries: int, wanted: int) -> list[Residuals]:
        model, copies = self._model, np.zeros(tries, dtype=np.int64)
        drawn = draw_histories(rng, model, self._fit[copies], self._plan.take(copies), np.tile(self._quotas, tries))
        enough = np.flatnonzero(drawn.n_failures >= self._needed)
        if len(enough) == 0:
            return []
        drawn = drawn if len(enough) == tries else drawn.take(enough)
        if self._recording:
            drawn = self._recording.blur(rng, model, drawn)
        fit = refit(model, drawn, self._fit[copies[enough]])
        kept = np.flatnonzero(~np.isnan(fit.form))[:wanted]
        if len(kept) == 0:
            return []
        return [Residuals(model, drawn if len(kept) == drawn.size else drawn.take(kept), fit[kept])]
