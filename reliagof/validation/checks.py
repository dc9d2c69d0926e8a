"""A test as a step of a pipeline, and as an assertion."""

import math
from collections.abc import Hashable, Sequence
from typing import Any, Self

import numpy as np
import pandas as pd
from sklearn.base import BaseEstimator, OneToOneFeatureMixin, TransformerMixin, clone, is_regressor
from sklearn.utils import Tags
from sklearn.utils.metadata_routing import MetadataRequest
from sklearn.utils.validation import check_is_fitted

from reliagof._stored import Stored
from reliagof.core.estimator import BaseGOF
from reliagof.core.options import one_of
from reliagof.core.result import GOFResult
from reliagof.exceptions import warn
from reliagof.samples.columns import as_table, column_labels
from reliagof.validation.arguments import smallest_pvalue, unfitted_copy


class RejectedModelError(ValueError):
    """A `GOFCheck` rejected its model. The test's `GOFResult` is in `result`."""

    def __init__(self, result: GOFResult) -> None:
        super().__init__(result)
        self.result = result

    def __str__(self) -> str:
        return self.result.verdict


class GOFCheck(Stored, OneToOneFeatureMixin, TransformerMixin, BaseEstimator):
    """A pipeline step that tests the data it is fitted on, and passes all data through unchanged.

    Parameters
    ----------
    estimator
        The model to test, such as ``WeibullGOF()``. It is copied.
    on : {"X", "y"}, default "X"
        Whether the data to test are the step's input or the target. With "X", a `RegressionGOF` gets both.
    columns : label, position or list of them, optional
        The columns to test, such as ``["time", "event"]``. By default, all.
    alpha : float, default 0.05
    on_reject : {"warn", "raise", "ignore"}, default "warn"
        Whether a rejection gives a `GOFWarning`, a `RejectedModelError`, or is only recorded.

    Attributes
    ----------
    result_ : GOFResult
    estimator_
        The fitted copy of `estimator`.

    Examples
    --------
    >>> from reliagof import WeibullGOF, datasets
    >>> from reliagof.validation import GOFCheck
    >>> data = datasets.load("aarset")
    >>> check = GOFCheck(WeibullGOF(random_state=0), on_reject="ignore")
    >>> check.fit_transform(data) is data, check.result_.reject
    (True, True)
    """

    def __init__(
        self,
        estimator: BaseGOF,
        *,
        on: str = "X",
        columns: Hashable | Sequence[Hashable] | None = None,
        alpha: float = 0.05,
        on_reject: str = "warn",
    ) -> None:
        self.estimator = estimator
        self.on = on
        self.columns = columns
        self.alpha = alpha
        self.on_reject = on_reject

    def fit(self, X: Any, y: Any = None, **fit_params: Any) -> Self:
        """Run the test. `fit_params`, such as ``event``, go to the estimator's ``fit``."""
        for name in ("result_", "estimator_", "n_features_in_", "feature_names_in_"):
            self.__dict__.pop(name, None)
        one_of("X", "y").check("on", self.on)
        one_of("warn", "raise", "ignore").check("on_reject", self.on_reject)
        if self.on == "y" and y is None:
            raise ValueError("on='y' tests the target, but fit was given none.")
        model = unfitted_copy(self.estimator)
        target = [y] if self.on == "X" and is_regressor(model) else []
        model.fit(self._select(X if self.on == "X" else y), *target, **fit_params)
        self.estimator_, self.result_ = model, model.test(self.alpha)
        self._note_features(X)
        if self.result_.reject and self.on_reject == "raise":
            raise RejectedModelError(self.result_)
        if self.result_.reject and self.on_reject == "warn":
            warn(self.result_.verdict)
        return self

    def transform(self, X: Any) -> Any:
        """`X` itself. Nothing is tested."""
        check_is_fitted(self)
        return X

    def set_fit_request(self, **requests: bool | str | None) -> Self:
        """Ask scikit-learn's metadata routing for arguments of the estimator's ``fit``, such as ``event=True``."""
        self.estimator = clone(self.estimator).set_fit_request(**requests)
        return self

    def get_metadata_routing(self) -> MetadataRequest:
        """The check asks for what its estimator's ``fit`` asks for."""
        request = MetadataRequest(owner=type(self).__name__)
        for name, alias in self.estimator.get_metadata_routing().fit.requests.items():
            request.fit.add_request(param=name, alias=alias)
        return request

    def __sklearn_tags__(self) -> Tags:
        tags = super().__sklearn_tags__()
        tags.input_tags.one_d_array = tags.input_tags.allow_nan = True
        return tags

    def _note_features(self, X: Any) -> None:
        """What `set_output` and `get_feature_names_out` need. A 1-D input is one feature."""
        shape: Any = getattr(X, "shape", None) or (np.shape(X) if isinstance(X, list | tuple) else ())
        if shape:
            self.n_features_in_ = shape[1] if len(shape) == 2 else 1
        names = column_labels(X)
        if names and all(isinstance(name, str) for name in names):
            self.feature_names_in_ = np.array(names, dtype=object)

    def _select(self, data: Any) -> Any:
        if self.columns is None:
            return as_table(data)
        wanted = list(self.columns) if isinstance(self.columns, list | tuple | pd.Index) else [self.columns]
        # The columns are named as the user knows them, and as_table may rename the fields of a record array.
        fields = getattr(getattr(data, "dtype", None), "names", None) or ()
        if all(name in fields for name in wanted):
            return as_table(data[wanted])
        table = pd.DataFrame(data if fields and not set(wanted) <= {"time", "event"} else as_table(data))
        if all(name in table.columns for name in wanted):
            return table[wanted]
        if all(isinstance(k, int | np.integer) and -table.shape[1] <= k < table.shape[1] for k in wanted):
            return table.iloc[:, wanted]
        raise ValueError(f"columns={self.columns!r} is not among those of {self.on}: {list(table.columns)}.")


def assert_fits(data: Any, estimator: BaseGOF, *, alpha: float = 0.05, **fit_params: Any) -> GOFResult:
    """Raise an AssertionError, with the whole summary, if the test rejects the model.

    Parameters
    ----------
    data
        Whatever the estimator's ``fit`` takes.
    estimator
        The model, such as ``WeibullGOF()``. It is copied. Without a `random_state` it gets 0, so that the same
        data always pass or always fail.
    alpha : float, default 0.05
        The chance that data from the model fail.
    **fit_params
        For ``fit``, such as ``event``.

    Returns
    -------
    GOFResult

    Raises
    ------
    ValueError
        If the assertion could not have failed: the replicates are too few, or the data hold no information.

    Examples
    --------
    >>> from reliagof import WeibullGOF, datasets
    >>> from reliagof.validation import assert_fits
    >>> assert_fits(datasets.load("toughness"), WeibullGOF()).reject
    False
    """
    __tracebackhide__ = True  # pytest then points at the caller's line.
    model = unfitted_copy(estimator, default_seed=0).fit(data, **fit_params)
    result = model.test(alpha)
    if reason := model._fitted.uninformative:
        raise ValueError(f"The assertion could never fail. {reason}")
    if (least := smallest_pvalue(result)) > alpha:
        needed = math.ceil(least * (result._most_resamples + 1) / alpha)
        raise ValueError(
            f"The assertion could never fail: {result._most_resamples:,} replicates give no p-value as small as "
            f"alpha={alpha:g}. Raise n_resamples to at least {needed:,}."
        )
    if result.reject:
        raise AssertionError(f"{result.verdict}\n\n{result.summary()}")
    return result
