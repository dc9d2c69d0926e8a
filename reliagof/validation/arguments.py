"""What the checks share."""

from typing import Any

from sklearn.base import clone

from reliagof.core.estimator import BaseGOF
from reliagof.core.result import GOFResult


def unfitted_copy(estimator: Any, default_seed: int | None = None) -> BaseGOF:
    """A copy whose settings have been checked, with `default_seed` if it has no `random_state`."""
    if not isinstance(estimator, BaseGOF):
        got = f"the class {estimator.__name__}" if isinstance(estimator, type) else type(estimator).__name__
        raise TypeError(f"estimator must be an instance such as WeibullGOF(); got {got}.")
    model = clone(estimator)
    if model.random_state is None:
        model.set_params(random_state=default_seed)
    model._forget()
    return model


def smallest_pvalue(result: GOFResult) -> float:
    """The least that the result's simulation could have given, or 0 if there was none."""
    if result.n_resamples == 0 or result.null_weights is not None:
        return 0.0
    return (2 if result.side == "two-sided" else 1) / (result._most_resamples + 1)
