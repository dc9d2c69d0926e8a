"""The base of every estimator."""

from collections.abc import Callable, Iterable
from contextlib import suppress
from dataclasses import replace
from types import MethodType
from typing import TYPE_CHECKING, Any, ClassVar, Literal, Self

import numpy as np
import pandas as pd
from sklearn.utils import Tags

from reliagof.core.catalog import Catalog, TestSpec
from reliagof.core.combination import BoundCombination, Test
from reliagof.core.engine import MAX_RESAMPLES, Settings
from reliagof.core.hearing import Hearing, Readings
from reliagof.core.hypothesis import Hypothesis
from reliagof.core.options import NONE, integer, number, one_of
from reliagof.core.parallel import Verbose
from reliagof.core.refitting import Refittable
from reliagof.core.report import GOFReport
from reliagof.core.result import GOFResult
from reliagof.core.seeds import RandomState, check_random_state, to_seed
from reliagof.core.stopping import FULL_RUN
from reliagof.exceptions import UnsuitedTestError, warn

if TYPE_CHECKING:
    from matplotlib.axes import Axes

Resamples = int | Literal["auto"]

_ALPHA = number(0, 1)
_SETTINGS = {
    "method": one_of("auto", "pivotal", "conditional", "bootstrap", "asymptotic"),
    "n_resamples": integer(1, MAX_RESAMPLES) | one_of("auto"),
    "n_jobs": NONE | integer(1, 4096) | integer(-4096, -1),
}


class _class_or_instance_method:
    """A class method that is given the estimator if it is called on one, whose arguments may change the answer."""

    def __init__(self, function: Callable[[Any], pd.DataFrame]) -> None:
        self._function = function

    def __get__(self, instance: object, owner: type) -> Callable[[], pd.DataFrame]:
        return MethodType(self._function, owner if instance is None else instance)


class BaseGOF(Refittable):
    """A model that can be fitted and tested.

    A family gives its `_catalog`, an ``__init__`` that only stores, a ``fit`` that ends in
    ``self._adopt(hypothesis, X)``, and ``score``.
    """

    _catalog: ClassVar[Catalog]

    def __init__(
        self,
        statistic: TestSpec = "auto",
        *,
        method: str = "auto",
        n_resamples: Resamples = 9999,
        n_jobs: int | None = None,
        random_state: RandomState = None,
        verbose: Verbose = False,
    ) -> None:
        self.statistic = statistic
        self.method = method
        self.n_resamples = n_resamples
        self.n_jobs = n_jobs
        self.random_state = random_state
        self.verbose = verbose

    @_class_or_instance_method
    def available_statistics(self) -> pd.DataFrame:
        """The tests of this family: `label`, `description`, `side`, `options` and the `data` that they suit."""
        return pd.DataFrame(self._catalog.table())

    @property
    def params_(self) -> pd.Series:
        """The fitted parameters."""
        return pd.Series(self._record["params"] if self._record else self._fitted.params, dtype=float)

    @property
    def bse_(self) -> pd.Series:
        """The parameters' large-sample standard errors; NaN where there is none."""
        stored = self._record["standard_errors"] if self._record else None
        errors = self._fitted.summary.standard_errors if stored is None else stored
        return pd.Series(errors, index=self.params_.index, dtype=float)

    def test(self, alpha: float = 0.05) -> GOFResult:
        """Test the fitted model with `statistic`.

        Parameters
        ----------
        alpha : float, default 0.05
            The level: the accepted chance of rejecting a true model.

        Returns
        -------
        GOFResult
        """
        trial = self._trial(alpha)
        trial.admit(self._resolve(self.statistic))
        [result] = trial.run()
        for text in result.warnings:
            warn(text)
        return result

    def test_all(self, statistics: TestSpec | Iterable[TestSpec] | None = None, alpha: float = 0.05) -> GOFReport:
        """Run several tests on one simulation. Those that don't suit the data are listed with the reason.

        Parameters
        ----------
        statistics : list of tests, "all" or None
            By default, `statistic` and a short list of tests that complement each other. "all" is every label.
        alpha : float, default 0.05
            The family-wise level.

        Returns
        -------
        GOFReport
        """
        trial = self._trial(alpha)
        tests: dict[str, Test] = {}
        aliases, skipped = {}, {}
        for spec in self._expand(statistics):
            spelling = self._catalog.spell(spec)
            try:
                test = self._resolve(spec)
                aliases[spelling] = test.label
                if test.label not in tests:
                    trial.admit(test)
                    tests[test.label] = test
                elif not _same_functions(test, tests[test.label]):
                    raise ValueError(f"Two different tests are labelled {test.label}. Give each its own label.")
            except UnsuitedTestError as error:
                skipped[aliases.get(spelling, spelling)] = str(error)
        if not tests:
            raise UnsuitedTestError(" ".join(["There is no test to run.", *list(dict.fromkeys(skipped.values()))[:3]]))
        report = GOFReport(*trial.run_as_family(), skipped=skipped, aliases=aliases)
        for text in report.warnings:
            warn(text)
        return report

    def plot(
        self,
        kind: str = "auto",
        ax: "Axes | None" = None,
        *,
        unit: str | None = None,
        band: float | None = 0.95,
        n_resamples: int | None = None,
        system: object = None,
    ) -> "Axes":
        """Draw the data beside the fitted model.

        Parameters
        ----------
        kind : str, default "auto"
            For lifetimes "probability", "hazard" or "ttt"; for counts "frequency" or "hazard"; for repairable
            systems "cumulative" or "systems". "auto" is the first of each.
        ax : matplotlib.axes.Axes, optional
            Where to draw. By default, in a new figure.
        unit : str, optional
            The unit of the data, such as "hours", for the labels.
        band : float or None, default 0.95
            The chance that data from the model stay wholly inside a probability plot's band. None draws no band.
        n_resamples : int, optional
            Samples simulated for the band, from `random_state`. By default 999, or fewer if they are costly.
        system : optional
            The name of one system, for a "cumulative" plot of it alone.

        Returns
        -------
        matplotlib.axes.Axes

        Examples
        --------
        >>> from matplotlib.figure import Figure
        >>> from reliagof import WeibullGOF, datasets
        >>> ax = WeibullGOF().fit(datasets.load("aarset")).plot(ax=Figure().add_subplot(), unit="hours")
        >>> ax.get_xlabel()
        'Time (hours)'
        """
        from reliagof.plotting.kinds import plot_model

        return plot_model(self, kind, ax, unit=unit, band=band, n_resamples=n_resamples, system=system)

    def compare(self) -> pd.DataFrame:
        """Fit the other models for this kind of data, and rank them with this one by AICc, best first.

        Returns
        -------
        pandas.DataFrame
            A row for each `model`, with `n_params`, `log_likelihood`, `aicc`, `bic`, their gaps from the best
            `delta_aicc` and `delta_bic`, a `status` ("fitted", "at a boundary", "unbounded" or "failed") with its
            `cause`, and dicts of `estimates` and `standard_errors`. A model without a maximum has no figures.
            ``attrs["warnings"]`` keeps what was warned of, such as too few failures for AICc.

        Examples
        --------
        >>> from reliagof import WeibullGOF, datasets
        >>> table = WeibullGOF().fit(datasets.load("aarset")).compare().set_index("model")
        >>> table.index[0], round(table.loc["Weibull", "delta_aicc"])
        ('two competing Weibulls', 65)
        """
        from reliagof.comparison import compare

        return compare(self._fitted)

    def __sklearn_tags__(self) -> Tags:
        tags = super().__sklearn_tags__()
        tags.input_tags.one_d_array = True
        tags.input_tags.positive_only = True
        return tags

    def _forget(self) -> None:
        """Begin a fit: check the settings, and drop the last fit so that a failure cannot leave it behind."""
        self._drop()
        for name in ("llf_", "n_obs_"):
            self.__dict__.pop(name, None)
        self._check_settings()
        if not _is_word(self.statistic, "auto"):
            self._catalog.resolve(self.statistic)

    def _adopt(self, hypothesis: Hypothesis, X: Any = None, doubts: Iterable[str] = ()) -> Self:
        """End a fit. The reader's doubts about the table `X`, and any others, become warnings of every result."""
        attrs = getattr(X, "attrs", None)
        read = (attrs.get("warnings") or ()) if isinstance(attrs, dict) else ()
        texts = [*([read] if isinstance(read, str) else read), *doubts]
        self._keep(hypothesis, tuple(dict.fromkeys(map(str, texts))))
        self.llf_ = float(hypothesis.llf)
        self.n_obs_ = int(hypothesis.n_obs)
        return self

    def _check_settings(self) -> None:
        for name, domain in _SETTINGS.items():
            domain.check(name, getattr(self, name))
        check_random_state(self.random_state)

    def _readings(self, automatic: bool) -> Readings:
        return Readings.of(self._fitted, self.method, automatic)

    def _chosen_method(self) -> str:
        """The method of the estimator's own test."""
        return self._readings(_is_word(self.statistic, "auto")).methods[0]

    def _trial(self, alpha: float) -> Hearing:
        fitted = self._fitted
        self._check_settings()
        if isinstance(alpha, TestSpec):
            raise ValueError(f"alpha is the level; got {alpha!r}. Choose a test with statistic=, or use test_all.")
        _ALPHA.check("alpha", alpha)
        settings = Settings(
            self._most_resamples,
            to_seed(self.random_state),
            self.n_jobs,
            "auto" if self.verbose == "auto" else bool(self.verbose),
            cache=isinstance(self.random_state, int | np.integer),
            stop_early=self.n_resamples == "auto",
        )
        return Hearing(fitted, self.method, settings, float(alpha), self._doubts)

    @property
    def _most_resamples(self) -> int:
        return FULL_RUN if self.n_resamples == "auto" else int(self.n_resamples)

    def _resolve(self, spec: TestSpec) -> Test:
        """The test that `spec` stands for, which knows the readings that it is to be run on."""
        if _is_word(spec, "auto"):
            readings = self._readings(automatic=True)
            return self._bind(readings.first.recommended(readings.methods[0]), automatic=True)
        try:
            test = self._bind(spec, automatic=False)
        except UnsuitedTestError as refusal:
            try:  # The recommended test's label, and its members', can be asked for by name.
                return self._bind(spec, automatic=True)
            except UnsuitedTestError:
                raise refusal from None
        if isinstance(spec, str) and isinstance(test, BoundCombination):
            with suppress(UnsuitedTestError):  # The recommended combination is the same test under its label.
                if (recommended := self._resolve("auto")).label == test.label:
                    return recommended
        return test

    def _bind(self, spec: TestSpec, automatic: bool) -> Test:
        reading = self._readings(automatic).first
        test = self._catalog.resolve(spec, reading.kind)
        reading.vet_test(test)
        return replace(test, automatic=automatic)

    def _expand(self, statistics: TestSpec | Iterable[TestSpec] | None) -> list[TestSpec]:
        if statistics is None:
            named = self._readings(automatic=False)
            return [self.statistic, "auto", *named.first.default_tests(named.methods[0])]
        if _is_word(statistics, "all"):
            return ["auto", *self._catalog.names()]
        return (
            list(statistics) if isinstance(statistics, Iterable) and not isinstance(statistics, str) else [statistics]
        )


def _is_word(value: Any, word: str) -> bool:
    return isinstance(value, str) and value.strip().lower() == word


def _same_functions(first: Test, second: Test) -> bool:
    return [leaf.definition.function for leaf in first.leaves] == [leaf.definition.function for leaf in second.leaves]
