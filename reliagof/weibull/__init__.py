"""Tests of the two-parameter Weibull law."""

from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from reliagof.weibull.estimator import WeibullGOF

__all__ = ["WeibullGOF"]


def __getattr__(name: str) -> Any:
    # A worker needs only the statistics, and starts much sooner without scikit-learn.
    if name in __all__:
        from reliagof.weibull import estimator

        return getattr(estimator, name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
