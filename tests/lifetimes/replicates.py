"""A fitted model's null samples, as data that can be fitted again."""

import numpy as np

from reliagof.core.hypothesis import NullRequest
from reliagof.samples.lifetimes import Lifetimes


def draw(hypothesis, size, seed=0):
    """A batch from the model's own sampler."""
    rng = np.random.default_rng(seed)
    return hypothesis.null(NullRequest(hypothesis.methods[0], size, (), rng)).draw(rng, size)


def as_data(tables, clock):
    """Each table of a batch without late entry, back in the data's unit of time."""
    stops, never = clock.times(tables.stops), np.full(len(tables.stops), np.inf)
    rows = zip(clock.times(tables.starts), clock.times(tables.ends), tables.failed, tables.suspended, strict=True)
    return [
        Lifetimes.merged(np.append(lower, stops), np.append(upper, never), np.append(*counts).astype(np.int64))
        for lower, upper, *counts in rows
    ]


def simulate(hypothesis, size, seed=0):
    return as_data(draw(hypothesis, size, seed).tables, hypothesis.fitted.clock)
