"""How often a test detects a given departure, and how much data that takes."""

from reliagof.power.accelerated import accelerated_test
from reliagof.power.alternatives import available_distributions, distribution
from reliagof.power.planning import critical_values, sample_size
from reliagof.power.study import power_study

__all__ = [
    "accelerated_test",
    "available_distributions",
    "critical_values",
    "distribution",
    "power_study",
    "sample_size",
]
