"""Draws the histories of many systems at once."""

from dataclasses import replace

import numpy as np

from reliagof.core.arrays import FloatArray, IntArray
from reliagof.repairable.segments import EMPTY, Segments
from reliagof.repairable.virtual_age.model import ABAO, AgeFit, Ageing, AgeModel
from reliagof.samples.histories import CM, END


def draw_histories(
    rng: np.random.Generator, model: AgeModel, truth: AgeFit, plan: Segments, quotas: IntArray
) -> Segments:
    """Failures of systems that follow a `plan`: their segments between preventive actions, with no failures.

    A system stops early at the failure that fills its quota. The result is cut as `AgeModel.cut` would cut it.
    """
    ageing = model.ageing(plan.closers, plan.samples, truth.retentions)
    if model.cm == ABAO:
        return draw_minimal_repairs(rng, model, truth, plan, quotas, ageing.ages(plan.widths))
    return _draw_in_turn(rng, model, truth, plan, quotas, ageing)


def draw_minimal_repairs(
    rng: np.random.Generator, model: AgeModel, truth: AgeFit, plan: Segments, quotas: IntArray, ages: FloatArray
) -> Segments:
    """When repairs leave the `ages` of the plan's segments alone, each segment is a Poisson process.

    Segments that a system doesn't reach stay in the result, empty.
    """
    intensity, levels, forms = model.intensity, truth.level[plan.samples], truth.form[plan.samples]
    # A segment that is sure to fill the quota is drawn only that far.
    quota = quotas[plan.systems]
    enough = quota + 10 * np.sqrt(quota) + 40
    masses = np.exp(np.minimum(levels + intensity.log_mass(forms, ages, plan.widths), np.log(enough)))
    counts = rng.poisson(masses)
    earlier = np.cumsum(counts) - counts
    wanted = quota - (earlier - earlier[plan.system_firsts][plan.systems])
    kept = np.clip(wanted, 0, counts)
    homes = np.repeat(np.arange(len(kept)), kept)

    # The smallest of a segment's uniforms are partial sums of exponentials, over a total that has a gamma rest.
    sums = np.append(0.0, np.cumsum(rng.standard_exponential(len(homes))))
    lasts = np.cumsum(kept)
    before = sums[lasts - kept]
    totals = sums[lasts] - before + rng.standard_gamma(counts - kept + 1)
    log_masses = np.log((sums[1:] - before[homes]) * (masses / totals)[homes]) - levels[homes]
    offsets = np.clip(intensity.wait(forms[homes], ages[homes], log_masses), EMPTY, plan.widths[homes])

    widths, filled = np.where(wanted > 0, plan.widths, EMPTY), (wanted > 0) & (wanted <= counts)
    widths[filled] = offsets[lasts[filled] - 1]
    return replace(
        plan, widths=widths, closers=np.where(wanted <= counts, END, plan.closers), homes=homes, offsets=offsets
    )


def _draw_in_turn(
    rng: np.random.Generator, model: AgeModel, truth: AgeFit, plan: Segments, quotas: IntArray, ageing: Ageing
) -> Segments:
    """Each round takes every running system to its next failure or planned event, whichever is first."""
    stage = plan.system_firsts
    samples = plan.samples[stage]
    repair = model.ageing(np.full(len(stage), CM), samples, truth.retentions)
    constants = np.stack([truth.level[samples], truth.form[samples], repair.carried, repair.retained])
    age, elapsed, left = np.zeros(len(stage)), np.zeros(len(stage)), quotas
    rounds = []
    while len(stage):
        level, form, carried, retained = constants
        wait = model.intensity.wait(form, age, np.log(rng.standard_exponential(len(stage))) - level)
        room = plan.widths[stage] - elapsed
        failed = wait < room
        width = np.maximum(np.minimum(wait, room), EMPTY)
        left = left - failed
        closer = np.where(left == 0, END, np.where(failed, CM, plan.closers[stage]))
        rounds.append((stage, elapsed, width, closer, failed))

        age = np.where(
            failed, carried * age + retained * width, ageing.carried[stage] * age + ageing.retained[stage] * width
        )
        elapsed, stage = (elapsed + width) * failed, stage + ~failed
        if len(running := np.flatnonzero(closer != END)) < len(stage):
            stage, left, constants = stage.take(running), left.take(running), constants.take(running, axis=1)
            age, elapsed = age.take(running), elapsed.take(running)

    columns = [np.concatenate(column) for column in zip(*rounds, strict=True)]
    order = np.argsort(columns[0], kind="stable")
    stage, elapsed, widths, closers, failed = (column.take(order) for column in columns)
    starts = plan.starts[stage] + elapsed
    return Segments(
        plan.n_systems, plan.systems[stage], starts, widths, closers, np.flatnonzero(failed), widths[failed]
    )
