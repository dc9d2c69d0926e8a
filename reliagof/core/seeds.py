"""From a user's `random_state` to independent streams of random numbers."""

import secrets
from enum import IntEnum
from functools import lru_cache
from numbers import Integral

import numpy as np

RandomState = int | np.random.Generator | np.random.RandomState | np.random.SeedSequence | None


class Stream(IntEnum):
    """What a stream is for. Each has its own, so that none shifts another's numbers."""

    REPLICATES = 0
    OBSERVED = 1
    SETUP = 2
    ALTERNATIVES = 3
    LOOKS = 4


def check_random_state(random_state: object) -> None:
    """Refuse what cannot seed a simulation."""
    if isinstance(random_state, Integral) and not isinstance(random_state, bool):
        if int(random_state) < 0:
            raise ValueError(f"random_state must not be negative; got {random_state}.")
    elif not isinstance(random_state, np.random.Generator | np.random.RandomState | np.random.SeedSequence | None):
        raise ValueError(f"random_state must be None, an integer or a NumPy generator; got {random_state!r}.")


def to_seed(random_state: RandomState) -> int:
    """The integer that repeats a run. A generator is advanced; global state is never touched."""
    check_random_state(random_state)
    if random_state is None:
        return secrets.randbits(48)
    if isinstance(random_state, np.random.SeedSequence):
        return int(random_state.generate_state(1, np.uint64)[0]) >> 16
    if isinstance(random_state, np.random.Generator | np.random.RandomState):
        return int.from_bytes(random_state.bytes(6))
    return int(random_state)


def generator(seed: int, stream: Stream, *position: int) -> np.random.Generator:
    """The generator at this position, such as a block's number, in one of the seed's streams."""
    return np.random.Generator(np.random.SFC64(_sequence(seed, stream, *position)))


@lru_cache(maxsize=64)
def _sequence(seed: int, *key: int) -> np.random.SeedSequence:
    """Kept for further samples under one seed, whose tests simulate nothing. Seeding does not change it."""
    return np.random.SeedSequence(seed, spawn_key=key)
