"""The log-linear intensity, as a Poisson process or under ARA1 preventive maintenance."""

from collections.abc import Mapping, Sequence

import numpy as np

from reliagof.core.arrays import FloatArray, lazy, row_mean
from reliagof.core.catalog import TestSpec
from reliagof.core.hypothesis import NullRequest
from reliagof.core.sampler import Sampler
from reliagof.core.statistic import Batch, BoundStatistic
from reliagof.exceptions import warn
from reliagof.repairable import truncated
from reliagof.repairable.batch import PARAMETRIC, SEGMENT, LogLinearBatch, SegmentShares
from reliagof.repairable.chains import ChainSampler
from reliagof.repairable.conditional import CountsSampler, PeriodicSampler, is_periodic
from reliagof.repairable.hypothesis import Course, PoissonHypothesis
from reliagof.repairable.intensities import LOG_LINEAR, with_level
from reliagof.repairable.loglinear import SAME_START, LogLinearFit, fit_log_linear, fit_segments
from reliagof.repairable.segments import Segments
from reliagof.repairable.statistics import NAMES
from reliagof.samples.histories import Histories

MIN_ACCEPTANCE = 0.04
"""Where the independent sampler keeps fewer of its tries, Gibbs chains are faster."""
AUTO_MINIMAL_FAILURES = 1_000
MAX_MINIMAL_FAILURES = 10_000
NO_TREND = 1e-8


class BootstrapSampler(Sampler):
    """As many failures as the data have, from the fitted intensity, with a new fit to each replicate."""

    description = "histories simulated from the fitted model and refitted; the test is approximate"

    def __init__(self, segments: Segments, fit: LogLinearFit) -> None:
        self._segments, self._guess = segments, (float(fit.b[0]), float(fit.d[0]))
        masses = np.exp(fit.log_masses[0] - fit.log_masses.max())
        self._chances = masses / masses.sum()
        self.width = len(segments.homes) + len(masses)

    def draw(self, rng: np.random.Generator, size: int) -> LogLinearBatch:
        segments = self._segments
        counts = rng.multinomial(len(segments.homes), self._chances, size)
        homes = np.repeat(np.tile(np.arange(len(self._chances)), size), counts.ravel()).reshape(size, -1)
        offsets = truncated.draw(rng, self._guess[0], segments.widths[homes])
        means = row_mean(offsets), row_mean(segments.starts[homes])
        fit = fit_log_linear(segments.starts, segments.widths, *means, self._guess)
        return LogLinearBatch(SegmentShares(segments, fit.b, fit.log_masses), homes, offsets)


class LogLinearHypothesis(PoissonHypothesis):
    model, n_params = "log-linear Poisson", 2

    def __init__(self, histories: Histories, *, at_pm: bool = False) -> None:
        super().__init__(histories, needed=3, at_pm=at_pm)
        n_terminal = self.n_obs - len(self._tested.homes)
        self._fit = fit = fit_segments(self._segments)
        self._test_fit = fit_segments(self._tested) if n_terminal else fit
        if np.isnan(fit.b + self._test_fit.b).any():
            raise ValueError(
                "The fit has no finite maximum within floating point: the failures crowd at one end of the "
                "observation. Check their times."
            )
        self._shares = SegmentShares(self._tested, self._test_fit.b, self._test_fit.log_masses)
        # The bootstrap treats every end as fixed, which misleads once many were set by a failure.
        self.methods = ("conditional", "bootstrap") if n_terminal <= max(1, self.n_obs / 20) else ("conditional",)

        log_total, self._means, self._information = fit.curvature()
        self._b, self._d, self._mean_start = float(fit.b[0]), float(fit.d[0]), float(fit.mean_start[0])
        self._mean_level = float(np.log(self.n_obs) - log_total[0])
        """The log intensity at the start of a segment that starts at `_mean_start`."""
        self._runaway = int(fit.runaway[0])
        self.params = LOG_LINEAR.to_params(float(self._levels(np.zeros(1))[0]), self._b, self.unit)
        mean_log_rate = self._mean_level + self._b * self._segments.offsets.mean()
        self.llf = self.n_obs * float(mean_log_rate - 1 - np.log(self.unit))

    def standard_errors(self) -> Mapping[str, float]:
        covariance = with_level(self._information[0, :1, :1], -self._means[0, :1], self.n_obs)
        return LOG_LINEAR.standard_errors(0.0, self._b, self.unit, covariance)

    def observed(self, rng: np.random.Generator) -> LogLinearBatch:
        return LogLinearBatch(self._shares, self._tested.homes, self._tested.offsets[None, :])

    def null(self, request: NullRequest) -> Sampler:
        if request.method == "bootstrap":
            return BootstrapSampler(self._tested, self._test_fit)
        independent = CountsSampler(self._tested, self._shares)
        if independent.acceptance >= MIN_ACCEPTANCE:
            return independent
        return ChainSampler(self._tested, self._shares, request.rng)

    def vet(self, statistic: BoundStatistic, observed: Batch, method: str) -> str | None:
        if method == "bootstrap" and statistic.definition.name == "laplace":
            return "the fit leaves it almost no freedom, so its bootstrap misses the level. Use method='conditional'."
        return super().vet(statistic, observed, method)

    def notes(self, method: str, statistics: Sequence[BoundStatistic]) -> Sequence[str]:
        notes = list(super().notes(method, statistics))
        if any(statistic.definition.name == "laplace" for statistic in statistics):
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
        return Course(segments, LOG_LINEAR, self._b, self._levels(segments.starts), np.zeros(len(segments.starts)))


class ARA1Hypothesis(LogLinearHypothesis):
    model, n_params = "ARA1-LLP", 3

    def __init__(self, histories: Histories, condition: str) -> None:
        if len(histories.preventive) == 0:
            raise ValueError(
                "ARA1-LLP needs preventive maintenance (PM) before the end of observation, and these data have none. "
                "Without it the model is NHPPGOF(intensity='llp')."
            )
        super().__init__(histories, at_pm=True)
        self._minimal = _chooses_minimal(self._tested, condition)
        if self._runaway:
            rho = -self._runaway * np.copysign(np.inf, self._b)
        else:
            rho = 1 - self._d / self._b if abs(self._b) >= NO_TREND else np.nan
        self.params = {**self.params, "rho": float(rho)}
        for text in self._fit_cautions:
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
        return [*NAMES, *(f"{name}(transform={SEGMENT})" for name in NAMES)]

    def null(self, request: NullRequest) -> Sampler:
        if request.method == "conditional" and self._frees_counts:
            return PeriodicSampler(self._tested, self._shares, float(self._test_fit.b[0]))
        return super().null(request)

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
        elif all(statistic.options.get("transform") == SEGMENT for statistic in statistics):
            scope = f"transform=segment checks {shape}, not the effect of that maintenance."
        else:
            scope = f"The test checks both {shape} and the effect of that maintenance."
        return [scope, *super().notes(method, statistics)]

    @property
    def _frees_counts(self) -> bool:
        """With every failure in the first segment, or in the last, even the minimal statistic fixes the counts."""
        return self._minimal and not self._test_fit.runaway[0]

    def _best_transform(self, method: str) -> str:
        return PARAMETRIC if method == "bootstrap" or self._frees_counts else SEGMENT

    @lazy
    def _fit_cautions(self) -> tuple[str, ...]:
        if self._runaway:
            side = "before the first" if self._runaway < 0 else "after the latest"
            return (
                f"The fit has no finite maximum: every failure comes {side} preventive action, so rho is infinite. "
                "The conditional test is still exact.",
            )
        return ("The fitted b is 0, so age does not matter and rho has no value.",) * bool(np.isnan(self.params["rho"]))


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
