"""A Poisson process whose failures were counted by period, as in a grouped Crow-AMSAA growth test."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from scipy.special import gammaln

from reliagof.core.arrays import FloatArray, IntArray, lazy, row_dot, row_sum
from reliagof.core.catalog import Catalog, TestSpec
from reliagof.core.hypothesis import NullRequest
from reliagof.core.result import GOFResult, Member
from reliagof.core.sampler import Sampler
from reliagof.core.statistic import Batch, BoundStatistic, Law
from reliagof.exceptions import UnsuitedTestError
from reliagof.repairable import statistics
from reliagof.repairable.batch import Tally
from reliagof.repairable.grouped import GroupedLikelihood, Stretches
from reliagof.repairable.hypothesis import Course, HistoryHypothesis, joined
from reliagof.repairable.intensities import Intensity
from reliagof.repairable.segments import Segments, run_starts
from reliagof.samples.histories import GROUPED, TIMED, Histories

_MANY_PERIODS = 10

catalog = Catalog(statistics.catalog, groups={"failure times": TIMED, "counts by period": (GROUPED,)})


@dataclass(frozen=True)
class Layout:
    """The rows of a table of periods."""

    likelihood: GroupedLikelihood
    places: IntArray
    """Each row's period, among the distinct ones."""
    system_firsts: IntArray

    def pooled(self, counts: IntArray) -> IntArray:
        """Counts by row, summed over the systems that share a period."""
        order = np.argsort(self.places, kind="stable")
        return np.add.reduceat(counts[:, order], run_starts(self.places[order]), axis=1)


class PeriodBatch:
    """Counts by row of the table, all with one total. The form is refitted to each sample."""

    def __init__(self, layout: Layout, counts: IntArray, guess: float) -> None:
        self._layout, self.counts, self._pooled = layout, counts, layout.pooled(counts)
        self.n, likelihood = int(counts[0].sum()), layout.likelihood
        self.freedom = counts.shape[1] - likelihood.intensity.n_params
        cells, forms = likelihood.cells, likelihood.fit(self._pooled, guess)[0]
        log_masses = likelihood.intensity.log_mass(forms[:, None], cells.starts, cells.widths)
        masses = np.maximum(np.exp(log_masses - log_masses.max(axis=1, keepdims=True)), 1e-300)
        masses /= row_dot(masses, cells.weights.astype(float))[:, None]
        self.expected, self.chances = self.n * masses[:, layout.places], masses * cells.weights

    @property
    def values(self) -> FloatArray:
        """Pearson's residuals, sorted."""
        return np.sort((self.counts - self.expected) / np.sqrt(self.expected), axis=1)

    @lazy
    def excess(self) -> FloatArray:
        """By how much the share of the failures up to the end of each period but the last passes the fitted one."""
        return np.cumsum(self._pooled / self.n - self.chances, axis=1)[:, :-1]

    @lazy
    def steps(self) -> FloatArray:
        """The weight of each `excess`: the mean chance of the periods on its two sides."""
        return (self.chances[:, 1:] + self.chances[:, :-1]) / 2

    def tally(self) -> Tally:
        firsts = self._layout.system_firsts
        return np.add.reduceat(self.counts, firsts, axis=1), np.add.reduceat(self.expected, firsts, axis=1)


def _chi_square_law(batch: PeriodBatch) -> Law:
    from scipy.stats import chi2

    rough = "Some periods expect fewer than 5 failures, so the law is rough." if batch.expected.min() < 5 else ""
    return Law(chi2(batch.freedom), f"the chi-square law with {batch.freedom} degrees of freedom", rough)


@catalog.register("chi2", side="upper", kinds=(GROUPED,), law=_chi_square_law, noise=1e-10)
def pearson(batch: PeriodBatch) -> FloatArray:
    """Pearson's chi-square of the periods."""
    return row_sum((batch.counts - batch.expected) ** 2 / batch.expected)


@catalog.register("dispersion", side="two-sided", kinds=(GROUPED,), suggests=statistics.SPACINGS, noise=1e-7)
def dispersion(batch: PeriodBatch) -> FloatArray:
    """Scatter of failures among periods."""
    return statistics.scatter(batch.counts, batch.expected)


@catalog.register("ad", side="upper", kinds=(GROUPED,), noise=1e-10)
def anderson_darling(batch: PeriodBatch) -> FloatArray:
    """Anderson-Darling."""
    below, above = np.cumsum(batch.chances, axis=1)[:, :-1], np.cumsum(batch.chances[:, ::-1], axis=1)[:, -2::-1]
    return batch.n * row_dot(batch.excess**2, batch.steps / (below * above))


@catalog.register("cm", side="upper", kinds=(GROUPED,), noise=1e-10)
def cramer_von_mises(batch: PeriodBatch) -> FloatArray:
    """Cramer-von Mises."""
    return batch.n * row_dot(batch.excess**2, batch.steps)


@catalog.register("ks", side="upper", kinds=(GROUPED,), noise=1e-7)
def kolmogorov_smirnov(batch: PeriodBatch) -> FloatArray:
    """Kolmogorov-Smirnov."""
    return np.sqrt(batch.n) * np.abs(batch.excess).max(axis=1)


class PeriodSampler(Sampler):
    """Shares the data's total among the periods, by their fitted chances."""

    def __init__(self, layout: Layout, observed: PeriodBatch, form: float) -> None:
        self._layout, self._form, self._n, self.width = layout, form, observed.n, len(layout.places)
        self._chances = observed.expected[0] / observed.expected.sum()
        self.description = (
            "tables with the same total; the test is exact"
            if layout.likelihood.intensity.n_params == 1
            else "tables simulated from the fitted model and refitted; the test is approximate"
        )

    def draw(self, rng: np.random.Generator, size: int) -> PeriodBatch:
        return PeriodBatch(self._layout, rng.multinomial(self._n, self._chances, size), self._form)


class PeriodsHypothesis(HistoryHypothesis):
    def __init__(self, histories: Histories, intensity: Intensity) -> None:
        super().__init__(histories)
        assert histories.periods is not None
        self.model, self.intensity, self.n_params = f"{intensity.title} Poisson", intensity, intensity.n_params
        self.methods = ("bootstrap" if self.n_params > 1 else "conditional", "asymptotic")
        self._require_failures(self.n_params + 1)
        spans, self._counts = histories.periods.spans, histories.periods.counts[None, :]
        cells, places = Stretches.distinct(spans.starts / self.unit, spans.stops / self.unit)
        likelihood = GroupedLikelihood(intensity, cells, cells)
        self._layout = Layout(likelihood, places, run_starts(spans.systems))
        [pooled] = self._layout.pooled(self._counts)
        self._form = float(likelihood.fit(pooled[None, :])[0][0])
        if self.n_params > 1 and (self.n_obs in (pooled[0], pooled[-1]) or not likelihood.is_finite(self._form)):
            raise ValueError(
                f"The fit of the {self.model} model has no finite maximum: the failures crowd into the first or the "
                "last period. Use shorter periods, or another intensity."
            )
        self._level, self._covariance = likelihood.level_and_covariance(self._form, pooled)
        self.params = intensity.to_params(self._level, self._form, self.unit)
        self.llf = self.log_likelihood(histories)
        self._sees_trend = len(pooled) > self.n_params
        if len(places) <= self.n_params:
            self.uninformative = "The model has as many parameters as there are periods, so it fits any counts."

    def standard_errors(self) -> Mapping[str, float]:
        return self.intensity.standard_errors(self._level, self._form, self.unit, self._covariance)

    def recommended(self, method: str) -> TestSpec:
        if method == "asymptotic":
            return "chi2"
        # With one period to each system, the periods' scatter is that of the systems.
        spacing = "dispersion" if len(self._layout.places) > len(self.histories.names) else None
        return joined("ad" if self._sees_trend else None, spacing, self._is_fleet)

    def default_tests(self, method: str) -> Sequence[TestSpec]:
        return ["chi2", "dispersion", "ad", *["homogeneity"] * self._is_fleet]

    def observed(self, rng: np.random.Generator) -> PeriodBatch:
        return PeriodBatch(self._layout, self._counts, self._form)

    def null(self, request: NullRequest) -> Sampler:
        return PeriodSampler(self._layout, self.observed(request.rng), self._form)

    def vet(self, statistic: BoundStatistic, observed: Batch, method: str) -> str | None:
        if statistic.definition.name in statistics.NAMES and not self._sees_trend:
            raise UnsuitedTestError("it needs more distinct periods than the model has parameters.")
        return super().vet(statistic, observed, method)

    def cautions(self, method: str) -> Sequence[str]:
        return ()

    def notes(self, method: str, statistics: Sequence[BoundStatistic]) -> Sequence[str]:
        notes = ["The failures were counted by period, so the test cannot see how they are spaced within one."]
        if self.histories.broken:
            notes.append("Ages that no period covers count as not watched. A period without failures needs its row.")
        return notes

    def _suspects(self, result: GOFResult) -> list[Member]:
        """A wrong trend and unequal systems scatter the periods too, and scatter moves the distances."""
        found = super()._suspects(result)
        labels = {member.label for member in found}
        if "dispersion" in labels and "homogeneity" not in labels and self._jumps_about():
            return [member for member in found if member.label == "dispersion"]
        return [member for member in found if member.label != "dispersion"] or found

    def _jumps_about(self) -> bool:
        """Whether many periods miss the fit with no regard to their neighbours, which a wrong trend cannot cause."""
        batch = PeriodBatch(self._layout, self._counts, self._form)
        expected = batch.n * batch.chances[0]
        residuals = (self._layout.pooled(self._counts)[0] - expected) / np.sqrt(expected)
        return len(residuals) >= _MANY_PERIODS and bool(residuals[1:] @ residuals[:-1] < residuals @ residuals / 4)

    def _finding(self, member: Member) -> str:
        if member.suggests == statistics.SPACINGS["lower"]:
            return "the counts are too even, as when repairs renew a wearing part: with exact times, try VirtualAgeGOF"
        if member.suggests == statistics.SPACINGS["upper"] or member.label == "chi2":
            return "the counts scatter too much, as with bursts, seasons or a change of design: fit each phase apart"
        return super()._finding(member)

    def _course(self, histories: Histories) -> Course:
        segments = Segments.cut(histories, self.unit)
        return Course.of_age(segments, self.intensity, self._level, self._form, segments.starts)

    def log_likelihood(self, histories: Histories) -> float:
        if histories.periods is None:
            return super().log_likelihood(histories)
        spans, counts = histories.periods.spans, histories.periods.counts
        starts, widths = spans.starts / self.unit, (spans.stops - spans.starts) / self.unit
        log_means = self._level + self.intensity.log_mass(self._form, starts, widths)
        return float(np.sum(counts * log_means - np.exp(log_means) - gammaln(counts + 1)))
