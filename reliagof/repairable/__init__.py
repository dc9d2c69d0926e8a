"""Tests of models for repairable systems, and simulators of their maintenance histories."""

from reliagof.repairable.estimators import ARA1LLPGOF, NHPPGOF, VirtualAgeGOF
from reliagof.repairable.simulators import (
    simulate_ara1_llp,
    simulate_brown_proschan,
    simulate_nhpp,
    simulate_virtual_age,
)

__all__ = [
    "ARA1LLPGOF",
    "NHPPGOF",
    "VirtualAgeGOF",
    "simulate_ara1_llp",
    "simulate_brown_proschan",
    "simulate_nhpp",
    "simulate_virtual_age",
]
