"""The returns of shipments by period, once a chart is found: what its cells count, and at which ages."""

import re
from dataclasses import dataclass, replace

import numpy as np

from reliagof.io.cells import Column, Integers, Mask, show
from reliagof.io.evidence import chance_of_no_fall
from reliagof.io.headers import says
from reliagof.io.observed import Observed
from reliagof.io.options import spell, use
from reliagof.io.roles import Roles
from reliagof.io.spelling import UNITS, fold

_TOO_STEADY = 0.001
OTHERWISE = f"if the table is something else, {use(time=None)}"


@dataclass(frozen=True)
class Periods:
    """Labels such as M1, M2, M3, as their numbers; or labels of the calendar, as numbers of months or of days."""

    numbers: Integers
    calendar: str | None = None

    @property
    def step(self) -> int:
        """The length of a period, such as 3 for quarters. Plain numbers must be multiples of it."""
        return int(np.gcd.reduce(np.diff(self.numbers) if self.calendar else self.numbers)) or 1

    @property
    def successive(self) -> bool:
        return bool((np.diff(self.numbers) == self.step).all())


@dataclass(frozen=True)
class Chart:
    """The returns of each shipment in each period, and the table's row for each shipment."""

    returns: Integers
    filled: Mask
    shipped: Integers
    starts: Periods | None
    periods: Periods | None
    rows: Integers

    @property
    def left(self) -> Integers:
        return np.asarray(self.shipped - self.returns.sum(axis=1))


def units_of(chart: Chart, roles: Roles, header: str) -> tuple[Observed, str | None]:
    """The chart's returned and unreturned units, and their unit of time, which a period's `header` may name."""
    ages, reached = _ages(chart)
    dated = next((each for each in (chart.periods, chart.starts) if each and each.calendar), None)
    named = UNITS.get(fold(re.sub(r"[\d_]", " ", header)))
    scale = chart.periods if chart.periods and (named or chart.periods.step > 1) else dated
    step = float(scale.step if scale else 1)
    shipment, period = np.nonzero(chart.returns)
    # Returns within the period of shipment show that units went out during it, at ages that no interval fixes.
    # Whole periods as times leave it to the test to allow for the rounding.
    width = int(ages[shipment, period].all())
    how = "lie within the k-th period of age" if width else "have an age of about k periods"
    roles.notes.append(
        f"Took a return k periods after its shipment to {how}, and the shipments to have reached ages of "
        f"{reached.min()} to {reached.max()} periods."
    )
    observed = Observed.of(
        np.append(ages[shipment, period] - width, reached).astype(float) * step,
        np.append(ages[shipment, period], np.full(len(reached), np.inf)) * step,
        np.append(chart.rows[shipment], chart.rows),
        np.append(chart.returns[shipment, period], chart.left),
    )
    calendar = dated.calendar if dated else None
    return observed[observed.quantity > 0], named if len(named or "") > 1 else calendar


def with_own_returns(chart: Chart, roles: Roles, block: list[Column]) -> Chart:
    """Each period's own returns, if an option, a title or a header says that the cells are running totals."""
    texts = [*roles.findings.margins, *(column.header for column in block)]
    if text := next((text for text in texts if says(text, "share")), None):
        remedy = ("they are", "give numbers of units instead, which a test needs")
        roles.warn(f"the cells were read as numbers of returns, but {show(text)} speaks of rates", remedy)
    steps = np.diff(chart.returns, prepend=0)
    ages, reached = _ages(chart)
    past = chart.filled & (ages <= reached[:, None])  # Zeros may stand for the future.
    falls = (steps[past] < 0).any()
    if "cumulative" in roles.named and falls:
        raise ValueError(f"The chart's cells are no running totals, since some fall. Omit {spell('cumulative')}.")
    if falls or roles.named & {"failures", "cumulative"} == {"failures"}:
        return chart
    if "cumulative" in roles.named or any(says(text, "summed") for text in texts):
        roles.notes.append("Read the cells as running totals.")
        return replace(chart, returns=np.maximum(steps, 0))
    # A column of each row's sum, or of what that leaves of the shipment, shows that the cells add up.
    sums, spare = chart.returns.sum(axis=1), [column.numbers for column in roles.free if column not in set(block)]
    if any(np.array_equal(values, each) for values in spare for each in (sums, chart.left)):
        return chart
    name = block[0].name
    remedies = ("they are running totals", use(cumulative=name)), ("each is one period's returns", use(failures=name))
    if chance_of_no_fall(chart.returns, past) < _TOO_STEADY:
        roles.doubt(block[0], "is in a chart whose cells never fall from period to period", *remedies)
    elif (sums > chart.returns.max(axis=1)).any():
        roles.warn("each cell was read as one period's returns, but the cells never fall along a row", *remedies)
    return chart


def _ages(chart: Chart) -> tuple[Integers, Integers]:
    return (_ages_by_date if _is_by_date(chart) else _ages_by_age)(chart)


def _order(chart: Chart) -> Integers:
    """How many periods after the earliest each shipment was made."""
    starts = chart.starts
    if starts is None:
        return np.arange(len(chart.shipped))
    step = chart.periods.step if chart.periods and starts.calendar == "months" else starts.step
    return (starts.numbers - starts.numbers.min()) // max(step, starts.step)


def _is_by_date(chart: Chart) -> bool:
    """A chart by date is empty before each shipment, and one by age after the age that it has reached."""
    if chart.periods and chart.periods.calendar:
        return True
    if not chart.filled.all():
        return bool(chart.filled[:, -1].sum() > chart.filled[:, 0].sum())
    before = np.arange(chart.returns.shape[1]) < _order(chart)[:, None]
    return len(chart.shipped) > 2 and not chart.returns[before].any() and bool(chart.returns[1:, -1].any())


def _ages_by_date(chart: Chart) -> tuple[Integers, Integers]:
    """The periods from each shipment to each cell, and to the last that it has reached."""
    starts, periods, filled = chart.starts, chart.periods, chart.filled
    places, staggered = np.arange(filled.shape[1]), not filled[:, 0].all()
    if starts and periods and starts.calendar and starts.calendar == periods.calendar:
        gap = periods.numbers[0] - starts.numbers.min()
        gap = gap % 12 if min(starts.numbers.min(), periods.numbers[0]) < 12 else gap
        lags = places + (gap - (starts.numbers - starts.numbers.min()))[:, None] // periods.step
    elif staggered and not (starts and starts.successive):
        lags = places + 1 - np.where(filled.any(axis=1), filled.argmax(axis=1), len(places))[:, None]
    else:
        lags = places + 1 - _order(chart)[:, None]
    if chart.returns[lags < 0].any():
        raise ValueError(f"The Nevada chart has returns before their shipment. Mend it; {OTHERWISE}.")
    if (lags[:, 0] > 1).any():
        raise ValueError(f"The Nevada chart starts after a shipment's first returns were due. Add them; {OTHERWISE}.")
    # Beyond the greatest age that is filled in, the warranty has ended.
    return lags, np.clip(lags[:, -1], 0, lags[filled].max(initial=0))


def _ages_by_age(chart: Chart) -> tuple[Integers, Integers]:
    if chart.periods and chart.periods.numbers[0] > chart.periods.step:
        raise ValueError(f"The Nevada chart lacks the returns of the first periods. Add them; {OTHERWISE}.")
    (count, size), order, blanks = chart.returns.shape, _order(chart), not chart.filled.all()
    seen = chart.filled if blanks else chart.returns > 0
    last = np.where(seen.any(axis=1), size - seen[:, ::-1].argmax(axis=1), 0)
    today = int((order + last)[last > 0].max(initial=0))
    if blanks:
        reached = today - order if chart.starts else last
    elif count > 2 and today <= max(order.max() + 1, size):  # Zeros stand for the future if they fill its whole corner.
        reached = max(order.max() + 1, size) - order
    else:
        reached = np.full(count, size)
    reached = np.clip(reached, 0, size)
    return np.broadcast_to(np.arange(1, size + 1), (count, size)), reached
