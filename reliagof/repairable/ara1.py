"""The log-linear intensity, as a Poisson process or under ARA1 preventive maintenance."""

from collections.abc import Mapping, Sequence

import numpy as np

from reliagof.core.arrays import FloatArray, IntArray, lazy, row_mean
from reliagof.core.catalog import TestSpec
from reliagof.core.hypothesis import NullRequest
from reliagof.core.sampler import Sampler
from reliagof.core.statistic import Batch, BoundStatistic
from reliagof.exceptions import warn
from reliagof.repairable import rounding, truncated
from reliagof.repairable.batch import AGE, PARAMETRIC, SEGMENT, LogLinearBatch, SegmentShares
from reliagof.repairable.chains import ChainSampler
from reliagof.repairable.conditional import CountsSampler, PeriodicSampler, is_periodic
from reliagof.repairable.hypothesis import Course, HistoryHypothesis, refuse_counts, unknown_age
from reliagof.repairable.intensities import LOG_LINEAR, POWER_LAW, Intensity, with_level
from reliagof.repairable.loglinear import SAME_START, LogLinearFit, fit_log_linear, fit_segments
from reliagof.repairable.poisson import PoissonHypothesis
from reliagof.repairable.segments import Segments
from reliagof.repairable.statistics import NAMES
from reliagof.repairable.tallies import Refitting, Relabelling, Tallies
from reliagof.samples.histories import Histories

MIN_ACCEPTANCE = 0.04
"""Where the independent sampler keeps fewer of its tries, Gibbs chains are faster."""
AUTO_MINIMAL_FAILURES = 1_000
MAX_MINIMAL_FAILURES = 10_000
NO_TREND = 1e-8


class BootstrapSampler(Sampler):
    """As many failures as the data have, from the fitted intensity, with a new fit to each replicate."""

    description = "histories simulated from the fitted model and refitted; the test is approximate"

    def __init__(self, segments: Segments, fit: LogLinearFit, flat: bool = False) -> None:
        self._segments, self._guess, self._flat = segments, (float(fit.b[0]), float(fit.d[0])), flat
        masses = np.exp(fit.log_masses[0] - fit.log_masses.max())
        self._chances = masses / masses.sum()
        self.width = len(segments.homes) + len(masses)
        if flat:
            self.description = "histories with as many failures as the data; the test is exact"

    def draw(self, rng: np.random.Generator, size: int) -> LogLinearBatch:
        homes, offsets, fit = self._simulate(rng, size)
        return LogLinearBatch(SegmentShares(self._segments, fit.b, fit.log_masses), homes, offsets)

    def draw_counts(self, rng: np.random.Generator, size: int) -> tuple[IntArray, FloatArray]:
        homes, _, fit = self._simulate(rng, size)
        return homes, fit.log_masses

    def _simulate(self, rng: np.random.Generator, size: int) -> tuple[IntArray, FloatArray, LogLinearFit]:
        segments, origins = self._segments, self._segments.origins
        counts = rng.multinomial(len(segments.homes), self._chances, size)
        homes = np.repeat(np.tile(np.arange(len(self._chances)), size), counts.ravel()).reshape(size, -1)
        offsets = truncated.draw(rng, self._guess[0], segments.widths[homes])
        means = row_mean(segments.since_origins(homes, offsets)), row_mean(origins[homes])
        return homes, offsets, fit_log_linear(origins, segments.widths, *means, self._guess, segments.leads, self._flat)


class LogLinearHypothesis(PoissonHypothesis):
    """An intensity whose log is linear on some clock: here the age itself."""

    model, n_params = "log-linear Poisson", 2
    intensity: Intensity = LOG_LINEAR

    def __init__(self, histories: Histories) -> None:
        super().__init__(histories)
        n_terminal, guess = self.n_obs - len(self._tested.homes), (self.intensity.constant, 0.0)
        self._flat, clocked = self.intensity.n_params == 1, self._on_clock(self._segments)
        self._tested = clocked.keeping(self._free)
        self._fit = fit = fit_segments(clocked, guess, self._flat)
        self._test_fit = fit_segments(self._tested, guess, self._flat) if n_terminal else fit
        if np.isnan(fit.b + self._test_fit.b).any():
            raise ValueError(
                "The fit has no finite maximum within floating point: the failures crowd at one end of the "
                "observation. Check their times."
            )
        if self.intensity is POWER_LAW and fit.b[0] <= POWER_LAW.limits[0]:
            raise ValueError(
                "The fit has no finite maximum: over the ages watched, the failure rate falls faster than that of any "
                "power law. Use intensity='llp'."
            )
        self._shares = SegmentShares(self._tested, self._test_fit.b, self._test_fit.log_masses)
        # The bootstrap treats every end as fixed, which misleads once many were set by a failure.
        self.methods = ("conditional",) if self._are_many(n_terminal) else ("conditional", "bootstrap")
        if self._has_downtime:
            self.methods = ("bootstrap",)
        elif histories.broken and not self._at_pm:  # Much of the evidence then lies in the counts of the spells.
            self.methods = self.methods[::-1]

        log_total, self._means, self._information = fit.curvature()
        self._b, self._d, self._mean_start = float(fit.b[0]), float(fit.d[0]), float(fit.mean_start[0])
        self._mean_level = float(np.log(self.n_obs) - log_total[0])
        """The log intensity at the start of a segment that starts at `_mean_start`."""
        self._runaway = int(fit.runaway[0])
        self._level = float(self._levels(np.zeros(1))[0])
        self.params = self.intensity.to_params(self._level, self._b, self.unit)
        since_origins = self._segments.since_origins(self._segments.homes, self._segments.offsets)
        with np.errstate(divide="ignore"):
            mean_log_rate = self._mean_level + self.intensity.log_rate(self._b, since_origins).mean()
        self.llf = self.n_obs * float(mean_log_rate - 1 - np.log(self.unit))

    def standard_errors(self) -> Mapping[str, float]:
        free = self.intensity.n_params - 1
        covariance = with_level(self._information[0, :free, :free], -self._means[0, :free], self.n_obs)
        return self.intensity.standard_errors(self._level, self._b, self.unit, covariance)

    def _on_clock(self, segments: Segments) -> Segments:
        return segments

    def _observed_times(self) -> LogLinearBatch:
        batch = LogLinearBatch(self._shares, self._tested.homes, self._tested.offsets[None, :])
        if self._ends_in_downtime and not self._at_pm:
            # No time without failures was lost after the terminal ones, so the pooled fleet would miss them.
            every = self._on_clock(self._segments).keeping(self._free | (self.histories.failures.times < self.unit))
            shares = SegmentShares(every, self._fit.b, self._fit.log_masses)
            batch.borrow(AGE, LogLinearBatch(shares, every.homes, every.offsets[None, :]))
        return batch

    def _null_times(self, request: NullRequest) -> Sampler:
        if request.method == "bootstrap":
            return self._bootstrap
        independent = CountsSampler(self._tested, self._shares)
        if independent.acceptance >= MIN_ACCEPTANCE:
            return independent
        return ChainSampler(self._tested, self._shares, request.rng)

    @lazy
    def _bootstrap(self) -> BootstrapSampler:
        return BootstrapSampler(self._tested, self._test_fit, self._flat)

    def _tallies_in_time(self) -> Tallies:
        histories = self.histories
        schedule = np.unique(histories.preventive.times)
        one_schedule = np.searchsorted(schedule, histories.ends).sum() == len(histories.preventive)
        if not histories.broken and (one_schedule or not self._at_pm):
            return Relabelling(histories)
        return Refitting(self._tested, self._test_fit.log_masses, self._bootstrap.draw_counts)

    def _best_transform(self, method: str) -> str:
        return AGE if self.histories.broken and method == "bootstrap" else PARAMETRIC

    def vet(self, statistic: BoundStatistic, observed: Batch, method: str) -> str | None:
        if method == "bootstrap" and statistic.definition.name == "laplace" and not self._flat:
            return "the fit leaves it almost no freedom, so its bootstrap misses the level. Use method='conditional'."
        return super().vet(statistic, observed, method)

    def notes(self, method: str, statistics: Sequence[BoundStatistic]) -> Sequence[str]:
        notes = list(super().notes(method, statistics))
        if not self._flat and any(statistic.definition.name == "laplace" for statistic in statistics):
            notes.append("laplace is no trend test here: the model has a trend of its own.")
        return notes

    def _levels(self, starts: FloatArray) -> FloatArray:
        """The log intensity at the start of segments."""
        lags = starts - self._mean_start
        if not self._runaway:
            return self._mean_level + self._d * lags
        return np.where(np.abs(lags) <= SAME_START, self._mean_level, np.copysign(np.inf, self._runaway * lags))

    def _course(self, histories: Histories) -> Course:
        segments = Segments.cut(histories, self.unit, at_pm=self._at_pm)
        ages = segments.leads + np.zeros(len(segments.starts))
        return Course(segments, self.intensity, self._b, self._levels(segments.origins), ages)


class ARA1Hypothesis(LogLinearHypothesis):
    model, n_params, _at_pm = "ARA1-LLP", 3, True

    def __init__(self, histories: Histories, condition: str = "auto", *, quiet: bool = False) -> None:
        _require_known_ages(histories)
        if len(histories.preventive) == 0:
            raise ValueError(
                "ARA1-LLP needs preventive maintenance (PM) before the end of observation, and these data have none. "
                "Without it the model is NHPPGOF(intensity='llp')."
            )
        super().__init__(histories)
        self._condition = condition
        self._minimal = _chooses_minimal(self._tested, condition)
        if self._runaway:
            rho = -self._runaway * np.copysign(np.inf, self._b)
        else:
            rho = 1 - self._d / self._b if abs(self._b) >= NO_TREND else np.nan
        self.params = {**self.params, "rho": float(rho)}
        for text in () if quiet else self._fit_cautions:
            warn(text)

    def standard_errors(self) -> Mapping[str, float]:
        if self._runaway:
            return {name: error for name, error in super().standard_errors().items() if np.isfinite(self.params[name])}
        covariance = with_level(self._information[0], -self._means[0] - [0.0, self._mean_start], self.n_obs)
        errors = LOG_LINEAR.standard_errors(0.0, self._b, self.unit, covariance[:2, :2])
        if np.isnan(self.params["rho"]):
            return errors
        of_rho = np.array([0.0, self._d / self._b**2, -1 / self._b])
        return {**errors, "rho": np.sqrt(of_rho @ covariance @ of_rho)}

    def default_tests(self, method: str) -> Sequence[TestSpec]:
        return [*super().default_tests(method), *(f"{name}(transform={SEGMENT})" for name in NAMES)]

    def _null_times(self, request: NullRequest) -> Sampler:
        if request.method == "conditional" and self._frees_counts:
            return PeriodicSampler(self._tested, self._shares, float(self._test_fit.b[0]))
        return super()._null_times(request)

    def vet(self, statistic: BoundStatistic, observed: Batch, method: str) -> str | None:
        if statistic.options.get("transform") == SEGMENT:
            return PoissonHypothesis.vet(self, statistic, observed, method)
        return super().vet(statistic, observed, method)

    def cautions(self, method: str) -> Sequence[str]:
        return [*super().cautions(method), *self._fit_cautions]

    def notes(self, method: str, statistics: Sequence[BoundStatistic]) -> Sequence[str]:
        shape = "the shape of the intensity between preventive actions"
        if method == "conditional" and not self._frees_counts:
            other = "method='bootstrap'" if "bootstrap" in self.methods else "VirtualAgeGOF"
            scope = (
                f"The test holds fixed the number of failures in each interval, so it checks {shape}, not the effect "
                f"of that maintenance. To check the effect too, use {other}."
            )
        elif not any(statistic.options.get("transform") == PARAMETRIC for statistic in statistics):
            scope = f"This test checks {shape}, not the effect of that maintenance."
        else:
            scope = f"The test checks both {shape} and the effect of that maintenance."
        return [scope, *super().notes(method, statistics)]

    @property
    def _frees_counts(self) -> bool:
        """With every failure in the first segment, or in the last, even the minimal statistic fixes the counts."""
        return self._minimal and not self._test_fit.runaway[0]

    def _best_transform(self, method: str) -> str:
        return PARAMETRIC if method == "bootstrap" or self._frees_counts else SEGMENT

    def _course(self, histories: Histories) -> Course:
        _require_known_ages(histories)
        return super()._course(histories)

    def _wrong_trend(self, label: str) -> str:
        effect = "" if SEGMENT in label else ", or maintenance has another effect"
        return f"the failure rate between preventive actions is not log-linear{effect}: try VirtualAgeGOF(cm='abao')"

    def _unrounded(self) -> HistoryHypothesis:
        """A shift of all ages changes only the level, so the direction of rounding does not matter."""
        steps = rounding.Steps.of(self.histories, around_pm=True)
        placed = steps.place(steps.generator(), rounding.NEAREST, self.unit, LOG_LINEAR, self._b)
        return self._as_reading(ARA1Hypothesis(placed, self._condition, quiet=True), steps.describe(None))

    @lazy
    def _fit_cautions(self) -> tuple[str, ...]:
        if self._runaway:
            side = "before the first" if self._runaway < 0 else "after the latest"
            return (
                f"The fit has no finite maximum: every failure comes {side} preventive action, so rho is infinite. "
                "The conditional test is still exact.",
            )
        return ("The fitted b is 0, so age does not matter and rho has no value.",) * bool(np.isnan(self.params["rho"]))


def _require_known_ages(histories: Histories) -> None:
    refuse_counts(histories)
    if not histories.whole_schedule:
        remedy = "If you know them, give the earlier ones as PM rows too, or the whole schedule as pm_times=."
        raise unknown_age(histories, "preventive action", remedy)


def _chooses_minimal(segments: Segments, condition: str) -> bool:
    if condition != "minimal":
        return condition == "auto" and len(segments.homes) <= AUTO_MINIMAL_FAILURES and is_periodic(segments)
    if not is_periodic(segments):
        raise ValueError(
            "condition='minimal' needs one system with periodic preventive maintenance: at D, 2 D, ..., at least "
            "twice, and observed for at most D after the last. Use condition='counts' or method='bootstrap'."
        )
    if len(segments.homes) > MAX_MINIMAL_FAILURES:
        raise ValueError(
            f"condition='minimal' is limited to {MAX_MINIMAL_FAILURES:,} failures. With more, method='bootstrap' "
            "is as powerful and much faster."
        )
    return True
