"""The parametric bootstrap of a virtual-age model."""

from dataclasses import replace

import numpy as np

from reliagof.core.arrays import IntArray
from reliagof.core.engine import BLOCK_VALUES
from reliagof.core.sampler import Sampler
from reliagof.repairable.intensities import POWER_LAW
from reliagof.repairable.segments import Segments
from reliagof.repairable.virtual_age.batch import AgeBatch, Residuals
from reliagof.repairable.virtual_age.fitting import LEAST_RETENTION, refit, search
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
# The last rounds of a fit serve a few slow replicates, and cost as much in a small block as in a large one.
_BLOCKS_IN_ONE = 6
_TRIAL_ROUNDS, _TRIAL_VALUES = 4, 6_000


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
        self._values = values = len(histories.failures) + len(self._plan.widths)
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

    def unbiased(self, rng: np.random.Generator) -> AgeFit:
        """The parameters whose replicates, once recorded, are on average fitted as the data were.

        Placing failures at random within their steps blurs the effect of a repair, and so biases the fit. This
        undoes that (indirect inference: Gourieroux, Monfort and Renault 1993). The gain from blurring is measured
        against the same histories unblurred, so that the fit's own small-sample bias is left alone.
        """
        model, target, truth, seed = self._model, self._fit, self._fit, rng.integers(2**63)
        assert self._recording is not None
        tries = int(np.clip(_TRIAL_VALUES // self._values, 4, 64))
        for _ in range(_TRIAL_ROUNDS):
            rng = np.random.default_rng(seed)
            exact = self._histories(rng, truth, tries)
            if exact is None:
                break
            near = truth[np.zeros(exact.size, dtype=np.int64)]
            before, after = (search(model, drawn, near) for drawn in (exact, self._recording.blur(rng, model, exact)))
            if not (kept := ~np.isnan(before.form + after.form)).any():
                break
            form = target.form - np.median((after.form - before.form)[kept])
            retentions = target.retentions - np.median((after.retentions - before.retentions)[kept], axis=0)
            if not model.is_ara1_llp:
                retentions = retentions.clip(LEAST_RETENTION, 1)
            if model.intensity is POWER_LAW:
                form = form.clip(target.form / 2, target.form * 2)
            truth = AgeFit(form, retentions, target.level - np.median((after.level - before.level)[kept]))
        return truth

    def _histories(self, rng: np.random.Generator, truth: AgeFit, tries: int) -> Segments | None:
        """Those of so many that have enough failures."""
        copies = np.zeros(tries, dtype=np.int64)
        drawn = draw_histories(rng, self._model, truth[copies], self._plan.take(copies), np.tile(self._quotas, tries))
        enough = np.flatnonzero(drawn.n_failures >= self._needed)
        return drawn if len(enough) == tries else drawn.take(enough) if len(enough) else None

    def _attempt(self, rng: np.random.Generator, tries: int, wanted: int) -> list[Residuals]:
        model, drawn = self._model, self._histories(rng, self._fit, tries)
        if drawn is None:
            return []
        if self._recording:
            drawn = self._recording.blur(rng, model, drawn)
        fit = refit(model, drawn, self._fit[np.zeros(drawn.size, dtype=np.int64)])
        kept = np.flatnonzero(~np.isnan(fit.form))[:wanted]
        if len(kept) == 0:
            return []
        return [Residuals(model, drawn if len(kept) == drawn.size else drawn.take(kept), fit[kept])]
