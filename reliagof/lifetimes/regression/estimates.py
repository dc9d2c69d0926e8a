"""The relation fitted to one sample: its coefficients, and the lives that it predicts."""

from dataclasses import replace

import numpy as np

from reliagof.core.arrays import FloatArray, lazy
from reliagof.lifetimes.design import Design
from reliagof.lifetimes.fitting import covariance_root
from reliagof.lifetimes.laws.base import LocationScale
from reliagof.lifetimes.likelihood import log_likelihood, slopes
from reliagof.lifetimes.quantiles import likelihood_limits
from reliagof.lifetimes.regression.experiment import Experiment
from reliagof.lifetimes.regression.fitting import (
    FittedRelation,
    failures_span,
    first_guess,
    fit_relation,
    highest_given_offset,
)
from reliagof.lifetimes.regression.formula import is_numeric
from reliagof.lifetimes.regression.sample import Sample


class Estimates:
    """Maximum likelihood for `sample`, which holds the experiment's units as they are taken to have been seen."""

    def __init__(self, experiment: Experiment, law: LocationScale, sample: Sample) -> None:
        self._basis, design, rows = experiment.layout.basis, experiment.layout.design, sample.rows
        ends = np.sort(rows.upper[~rows.suspended])
        clock = law.clock(float(ends[len(ends) // 2]) if len(ends) else 1.0)
        self.tables = tables = sample.tables(clock)
        if not failures_span(design, tables)[0]:
            raise ValueError(f"No estimate of the {law.name} regression exists: {_too_few_levels(experiment, sample)}")
        [point] = fit_relation(law, design, tables, first_guess(law, design, tables)).points
        if np.isnan(point).any():
            raise ValueError(f"No estimate of the {law.name} regression exists: {_no_peak(sample)}")
        self.fitted = FittedRelation(law, clock, design, point)
        self.llf = log_likelihood_of(sample, self.fitted)

    @lazy
    def coefficients(self) -> FloatArray:
        """Of the terms, on log time."""
        fitted = self.fitted
        coefficients = -self._basis @ fitted.point[:-1] / fitted.slope
        coefficients[0] += np.log(fitted.clock.unit)
        return coefficients

    @lazy
    def errors(self) -> FloatArray:
        """Of the coefficients and of sigma, from the observed information by the delta method."""
        point, slope = self.fitted.point, self.fitted.slope
        changes = np.zeros((len(point), len(point)))
        changes[:-1, :-1] = -self._basis / slope
        changes[:, -1] = np.append(self._basis @ point[:-1], -1) / slope**2
        return np.hypot.reduce(changes @ self._root, axis=1, initial=0.0)

    def at(self, matrix: FloatArray) -> FittedRelation:
        """The same relation, with a level for each of these rows of terms."""
        return replace(self.fitted, design=Design(matrix @ self._basis))

    def limits(self, row: FloatArray, share: float, confidence: float) -> FloatArray:
        """Likelihood-ratio limits on the age by which this share of the units with this row of terms fails."""
        fitted, tables, row = self.fitted, self.tables, row @ self._basis
        [z], offset = fitted.law.standard_inverse(np.log(-np.log1p([-share]))), row @ fitted.point[:-1]
        top = (z - offset) / fitted.slope
        # With the origins of the terms and of time moved there, the quantile fixes the first coefficient.
        design = Design(fitted.design.columns - np.append(0.0, row[1:]))

        def profile(x: float) -> float:
            gradient = np.append(row, x) @ self._root
            miss = z - offset - fitted.slope * x
            nearest = fitted.point + miss * (self._root @ gradient) / (gradient @ gradient)
            starts = np.array([fitted.point, nearest] if nearest[-1] > 0 else [fitted.point])
            starts[:, 0] = z
            moved = replace(tables, ends=tables.ends - x, stops=tables.stops - x)
            heights = np.nan_to_num(log_likelihood(fitted.law, moved, starts, design), nan=-np.inf)
            return highest_given_offset(fitted.law, design, moved, starts[heights.argmax()])

        spread = np.linalg.norm(np.append(row, top) @ self._root) / fitted.slope
        with np.errstate(all="ignore"):
            return fitted.clock.times(np.array(likelihood_limits(profile, top, 3 * spread, confidence)))

    @lazy
    def _root(self) -> FloatArray:
        """Of the point's covariance. A slope that is known has a row of zeros."""
        fitted, free = self.fitted, slice(-1 if self.fitted.law.slope else None)
        [information] = slopes(fitted.law, self.tables, fitted.point[None], fitted.design).information
        root = np.zeros_like(information)
        root[free, free] = covariance_root(information[free, free])
        return root


def log_likelihood_of(sample: Sample, fitted: FittedRelation) -> float:
    """Log densities of exact times plus log probabilities of intervals."""
    rows, exact = sample.rows, sample.rows.exact
    with np.errstate(all="ignore"):
        [height] = log_likelihood(fitted.law, sample.tables(fitted.clock), fitted.point[None], fitted.design)
    return float(height + np.sum(rows.quantity[exact] * fitted.clock.log_pace(rows.lower[exact])))


def _too_few_levels(experiment: Experiment, sample: Sample) -> str:
    failing, conditions = sample.failures > 0, experiment.conditions
    if not failing.any():
        return "no unit has failed."
    for name, column in conditions.items():
        seen = column[failing].unique()
        if not is_numeric(column) and len(unseen := column[~column.isin(seen)].unique()):
            return (
                f"no unit with {name} = {unseen[0]} has failed, so the longer that category's life, the better the "
                "fit. Merge it with another, or leave it out."
            )
        if len(seen) == 1 < column.nunique():
            return (
                f"all the failures are at {name} = {seen[0]:g}, so they cannot show how life changes with it. "
                "Failures at two values or more are needed."
            )
    return (
        f"the {failing.sum():,} levels that have failures cannot tell the {len(experiment.terms.names)} terms apart. "
        f"No unit has failed at {experiment.name(int(np.argmin(failing)))}. Use fewer terms, or leave such levels out."
    )


def _no_peak(sample: Sample) -> str:
    rows = sample.rows
    if rows.entry is not None and rows.entry.all():
        return "every unit entered late, and the likelihood keeps rising. Units watched from new are needed."
    if (rows.exact | rows.suspended).all():
        return (
            "the failures lie exactly on the relation, and no unit has outlasted it, so they show no scatter. More "
            "failures are needed, or fewer terms."
        )
    return (
        "the inspections are too few to show both the relation and the scatter, as when all units are seen at one "
        "age only, or a whole level fails before its first inspection."
    )
