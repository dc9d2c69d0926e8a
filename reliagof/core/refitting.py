"""How a fitted estimator is pickled: as its data and settings, from which it is fitted again when needed."""

import copy
import math
import warnings
from typing import Any

import numpy as np
import pandas as pd
from sklearn.base import BaseEstimator
from sklearn.exceptions import NotFittedError

from reliagof._stored import Stored, default_arguments, record_of_0_1_0, restore
from reliagof.core.hypothesis import Hypothesis
from reliagof.exceptions import GOFWarning

FORMAT = 1


class Refittable(Stored, BaseEstimator):
    """An estimator that holds a `_hypothesis`, or the `_record` of one that it was unpickled with, or both."""

    _doubts: tuple[str, ...] = ()
    _record: dict[str, Any] | None = None

    def __sklearn_is_fitted__(self) -> bool:
        return "_hypothesis" in vars(self) or self._record is not None

    def __getstate__(self) -> dict[str, Any]:
        state = {**super().__getstate__(), "_format": FORMAT}
        if record := self._record or self._new_record():
            state = {k: v for k, v in state.items() if k not in ("_hypothesis", "_settings")} | {"_record": record}
        return state

    def __setstate__(self, state: dict[str, Any]) -> None:
        super().__setstate__(state)
        if self.__dict__.pop("_format", None) is None and "_hypothesis" in state:
            self._settings = self._copy_settings()
            if record := record_of_0_1_0(self._hypothesis, self._settings):
                self._doubts, self._record = tuple(record.pop("doubts")), record
                del self._hypothesis

    @property
    def _fitted(self) -> Hypothesis:
        if "_hypothesis" not in vars(self):
            if self._record is None:
                raise NotFittedError(f"This {type(self).__name__} is not fitted yet. Call fit(data) first.")
            self._hypothesis = self._refit(self._record)
        return self._hypothesis

    def _keep(self, hypothesis: Hypothesis, doubts: tuple[str, ...]) -> None:
        self._hypothesis, self._doubts, self._settings = hypothesis, doubts, self._copy_settings()

    def _drop(self) -> None:
        for name in ("_hypothesis", "_doubts", "_settings", "_record"):
            self.__dict__.pop(name, None)

    def _copy_settings(self) -> dict[str, Any]:
        """The arguments as they are now, but for the test, which has no bearing on a fit."""
        settings = {k: getattr(self, k, v) for k, v in default_arguments(self._library_class()).items()}
        settings.pop("statistic", None)
        return {k: v.copy() if isinstance(v, list | np.ndarray | pd.Series) else v for k, v in settings.items()}

    def _new_record(self) -> dict[str, Any] | None:
        # Only the library's own `fit` is known to take the arguments back as they are.
        if "_hypothesis" not in vars(self) or not hasattr(self._library_class(), "fit"):
            return None
        if (arguments := self._hypothesis.arguments()) is None:
            return None
        return {"arguments": arguments, "settings": self._settings, **self._hypothesis.summary.to_dict()}

    def _refit(self, record: dict[str, Any]) -> Hypothesis:
        twin, library = restore(type(self)), self._library_class()
        vars(twin).update(vars(self) | default_arguments(library) | record["settings"])
        twin.random_state = copy.deepcopy(twin.random_state)
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", GOFWarning)  # They were given at the first fit.
            library.fit(twin, **record["arguments"])
        hypothesis: Hypothesis = twin._hypothesis
        errors = record["standard_errors"] or {}
        for name, stored in record["params"].items():
            now, margin = hypothesis.params.get(name, stored), np.nan_to_num(errors.get(name, 0.0)) / 100
            if not (math.isclose(now, stored, rel_tol=1e-4, abs_tol=margin) or math.isnan(stored)):
                self._doubts += (
                    f"The stored model has {name} = {stored:.6g}, but its data and settings now give {now:.6g}, "
                    "which is what was tested. Fit it again.",
                )
        return hypothesis
