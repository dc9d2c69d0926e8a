"""Distances between the fitted distribution function and an estimate that assumes no model."""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from reliagof.core import edf
from reliagof.core.arrays import FloatArray, flat_places, row_sum, row_take, tail_sums
from reliagof.lifetimes.batch import FieldBatch
from reliagof.lifetimes.schemes.recognition import INTERVAL_SCHEMES, RIGHT_CENSORED_SCHEMES
from reliagof.lifetimes.statistics import gaps
from reliagof.lifetimes.statistics.gaps import Gap
from reliagof.lifetimes.statistics.registry import FIT_NOISE, shared_catalog

# An interval of probabilities narrower than this share of the observed range counts as a point. A steeper slope
# would swamp the others in their running sum.
_NARROW = 1e-7


def _chances(hazards: FloatArray) -> FloatArray:
    return -np.expm1(-hazards)


def _last_chance(batch: FieldBatch) -> FloatArray:
    """The fitted distribution function at the last observed time."""
    failure = np.where(batch.failed > 0, batch.z, 0).max(axis=1)
    return _chances(np.maximum(failure, np.where(batch.suspended > 0, batch.stop_z, 0).max(axis=1, initial=0)))


def _stops_before(batch: FieldBatch) -> NDArray[np.intp]:
    """How many times of suspension precede each failure. One that is tied with it comes after."""
    stops, ends = batch.tables.stops, batch.tables.ends
    if stops.ndim == 2 and stops.shape[1] <= 1:
        return (stops < ends).astype(np.intp) if stops.size else np.zeros(ends.shape, dtype=np.intp)
    if stops.ndim == 2:  # Each table has stops of its own, which a sort merges with its failures.
        is_stop = np.argsort(np.hstack([ends, stops]), axis=1, kind="stable") >= ends.shape[1]
        return np.cumsum(is_stop, axis=1)[~is_stop].reshape(ends.shape)
    # Tables that are counted in cells share their ends.
    return np.broadcast_to(np.searchsorted(stops, ends[:1] if ends.strides[0] == 0 else ends), ends.shape)


def _at_risk(batch: FieldBatch) -> FloatArray:
    later = np.pad(tail_sums(batch.suspended), ((0, 0), (0, 1)))
    return tail_sums(batch.failed) + row_take(later, batch.shared(_stops_before))


def kaplan_meier_gap(batch: FieldBatch) -> Gap:
    """The Kaplan-Meier estimate less the fitted law, against the fitted probability, up to the last observed time."""
    log_survival = np.cumsum(np.log1p(-batch.failed / np.maximum(batch.shared(_at_risk), 1)), axis=1)
    return Gap.of_steps(_chances(batch.z), -np.expm1(log_survival), _last_chance(batch), batch.n_units)


def operational_gap(batch: FieldBatch) -> Gap:
    """The failures against the share of all fitted exposure spent by then, which is nearly uniform under the model.

    A failure at the very end of observation only marks that end, as in the total time on test.
    """
    spent = np.pad(np.cumsum(batch.suspended * batch.stop_z, axis=1), ((0, 0), (1, 0)))
    ended = np.cumsum(batch.failed * batch.z, axis=1)
    exposure = ended + row_take(spent, batch.shared(_stops_before))
    exposure += (batch.shared(_at_risk) - batch.failed) * batch.z
    tables = batch.tables
    counts = np.cumsum(batch.failed * (tables.ends < np.maximum(tables.last_end, tables.last_stop)[:, None]), axis=1)
    size = counts[:, -1]
    shares = exposure / (ended[:, -1:] + spent[:, -1:])
    return Gap.of_steps(shares, counts / np.maximum(size, 1)[:, None], np.ones_like(size), size)


def interval_gap(batch: FieldBatch) -> Gap:
    """The mean of the uniform laws on the units' intervals of fitted probability, less the uniform law.

    With suspensions it stops at the last observed time. Its size makes the distances independent of how many
    units there are for each failure. A unit that entered late is compared with the uniform law beyond its entry.
    """
    end = np.where((batch.suspended > 0).any(axis=1), _last_chance(batch), 1.0)[:, None]
    lower = _chances(np.hstack([batch.start_z, batch.stop_z]))
    upper = np.hstack([_chances(batch.z), np.ones_like(batch.stop_z)])
    masses = np.hstack([batch.failed, batch.suspended]) / batch.n_units[:, None]
    narrow = upper - lower < _NARROW * end
    densities = np.where(narrow, 0.0, masses / (upper - lower))

    m, zeros = batch.z.shape[1], np.zeros_like(end)
    knots = np.minimum(np.hstack([zeros, lower, upper[:, :m]]), end)
    order = flat_places(np.argsort(knots, axis=1), *knots.shape)
    knots = np.hstack([knots.take(order), end])
    slopes = np.hstack([zeros, densities, -densities[:, :m]]).take(order).cumsum(axis=1)
    slopes -= row_sum(masses)[:, None]
    jumps = np.hstack([zeros, (slopes * np.diff(knots))[:, :-1]])
    if narrow.any():
        jumps += np.hstack([zeros, masses * narrow, np.zeros_like(batch.z)]).take(order)
    return Gap(knots, jumps.cumsum(axis=1), slopes, batch.n_units**2 / np.maximum(row_sum(batch.failed), 1))


def _register(label: str) -> None:
    distance, name = gaps.DISTANCES[label], edf.DISTANCES[label][1]

    def of(gap: Callable[[FieldBatch], Gap]) -> Callable[[FieldBatch], FloatArray]:
        return lambda batch: distance(batch.shared(gap))

    def between_intervals(batch: FieldBatch) -> FloatArray:
        gap = batch.shared(interval_gap)
        # These two are plain integrals, which would shrink with the range that was observed.
        return distance(gap) / (gap.knots[:, -1] if label in ("cm", "watson") else 1)

    right, register = RIGHT_CENSORED_SCHEMES, shared_catalog.register
    register(label, side="upper", kinds=right, title=f"{name}, on the Kaplan-Meier estimate")(of(kaplan_meier_gap))
    register(f"ot_{label}", side="upper", kinds=right, title=f"{name}, in operational time")(of(operational_gap))
    register(
        label, side="upper", kinds=INTERVAL_SCHEMES, noise=FIT_NOISE, title=f"{name}, with units spread over intervals"
    )(between_intervals)


for _label in gaps.DISTANCES:
    _register(_label)
