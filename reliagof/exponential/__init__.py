"""Tests of the exponential law: a constant failure rate."""

from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from reliagof.exponential.estimator import ExponentialGOF

__all__ = ["ExponentialGOF"]


def __getattr__(name: str) -> Any:
    # A worker needs only the statistics, and starts much sooner without scikit-learn.
    if name in __all__:
        from reliagof.exponential import estimator

        return getattr(estimator, name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
