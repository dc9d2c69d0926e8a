"""The estimators for repairable systems."""

from typing import Any, Self

import numpy as np

from reliagof.core.catalog import TestSpec
from reliagof.core.estimator import BaseGOF, Resamples
from reliagof.core.options import NONE, number, one_of
from reliagof.core.parallel import Verbose
from reliagof.core.seeds import RandomState
from reliagof.exceptions import warn
from reliagof.repairable.ara1 import ARA1Hypothesis
from reliagof.repairable.hypothesis import HistoryHypothesis
from reliagof.repairable.intensities import INTENSITIES
from reliagof.repairable.periods import catalog as poisson_catalog
from reliagof.repairable.processes import PROCESSES, poisson_process
from reliagof.repairable.statistics import catalog
from reliagof.repairable.virtual_age.batch import catalog as virtual_age_catalog
from reliagof.repairable.virtual_age.hypothesis import VirtualAgeHypothesis
from reliagof.repairable.virtual_age.model import AgeModel
from reliagof.samples.columns import as_table
from reliagof.samples.histories import Histories, as_histories


class HistoryGOF(BaseGOF):
    """The base of the estimators for maintenance histories. Each gives `_hypothesize`."""

    _catalog = catalog
    resolution: float | None = None

    def fit(self, X: Any, y: Any = None, *, pm_times: Any = None, end: float | None = None, entry: Any = None) -> Self:
        """Fit the model by maximum likelihood.

        Parameters
        ----------
        X : array-like or DataFrame
            One system's failure times since it was new; or a table with ``time``, ``type`` (CM for a failure,
            PM or END) and, for a fleet, ``system``. With ``entry``, each row's system was watched from that age up
            to the row's time. For `NHPPGOF`, failures counted by period are ``lower``, ``upper`` and ``quantity``.
        y : None
            Not used; there for scikit-learn.
        pm_times : array-like, optional
            The times of preventive maintenance of every system, if `X` has no PM rows.
        end : float, optional
            The end of observation of every system, if `X` has no END rows. By default, a system's last event.
        entry : float or array-like, optional
            The age from which the systems were watched, or one for each row, if `X` has no such column.

        Returns
        -------
        self
        """
        self._forget()
        X = as_table(X)
        return self._adopt(self._hypothesize(self._read(X, y, pm_times, end, entry)), X)

    def score(
        self, X: Any, y: Any = None, *, pm_times: Any = None, end: float | None = None, entry: Any = None
    ) -> float:
        """The log-likelihood of new histories, given as for `fit`, per failure if they have any."""
        fitted = self._fitted
        assert isinstance(fitted, HistoryHypothesis)
        histories = self._read(as_table(X), y, pm_times, end, entry)
        return fitted.log_likelihood(histories) / max(1, len(histories.failures))

    def _hypothesize(self, histories: Histories) -> HistoryHypothesis:
        raise NotImplementedError

    def _read(self, data: Any, y: Any, pm_times: Any, end: float | None, entry: Any) -> Histories:
        (NONE | number(0, closed=True)).check("resolution", self.resolution)
        if y is not None and pm_times is None and np.ndim(data) == 1:
            warn("y is not used. Pass the times of preventive maintenance as pm_times=, and the end as end=.")
        histories = as_histories(data, pm_times, end, entry, self.resolution)
        if np.ndim(data) == 1 and (np.diff(np.asarray(data, dtype=float)) < 0).any():
            warn(
                "The failure times are not in order, and were taken as ages since new. If they are times between "
                "failures, pass their cumulative sum."
            )
        return histories


class NHPPGOF(HistoryGOF):
    """Fit a Poisson process, in which maintenance leaves a system as bad as old, and test whether it holds.

    Parameters
    ----------
    statistic : str, Combination or Statistic, default "auto"
        The test; see `available_statistics`. "auto" is the recommended one for the data at hand.
    intensity : {"plp", "llp", "hpp"}, default "plp"
        The power law ``shape / scale * (t / scale) ** (shape - 1)`` (Crow-AMSAA), the log-linear
        ``exp(a + b * t)``, or a constant ``rate``.
    resolution : float, optional
        The step in which the log is kept. By default it is found from the times; 0 takes them as exact.
    method : {"auto", "pivotal", "conditional", "bootstrap", "asymptotic"}, default "auto"
        How the p-value is obtained. "auto" is exact: conditional for "llp", pivotal for the others. With late
        entry or gaps, and for failures counted by period, it is a bootstrap.
    n_resamples : int or "auto", default 9999
        Histories simulated under the model. "auto" stops once the verdict is settled.
    n_jobs : int, optional
        Workers for a long simulation, as in joblib. It never changes the result.
    random_state : int or numpy.random.Generator, optional
        An integer makes the result repeatable.
    verbose : bool or "auto", default False
        Show a progress bar; with "auto", only on a terminal and for a long run.

    Attributes
    ----------
    params_, bse_ : pandas.Series
        The maximum-likelihood parameters of the intensity, and their standard errors.
    llf_ : float
        The log-likelihood.
    n_obs_ : int
        The number of failures.

    Examples
    --------
    >>> from reliagof import NHPPGOF, datasets
    >>> model = NHPPGOF(random_state=0).fit(datasets.load("boiler_pipes"))
    >>> print(f"{model.params_['shape']:.3f}")
    1.506
    >>> model.test().reject
    False
    """

    _catalog = poisson_catalog

    def __init__(
        self,
        statistic: TestSpec = "auto",
        *,
        intensity: str = "plp",
        resolution: float | None = None,
        method: str = "auto",
        n_resamples: Resamples = 9999,
        n_jobs: int | None = None,
        random_state: RandomState = None,
        verbose: Verbose = False,
    ) -> None:
        super().__init__(
            statistic,
            method=method,
            n_resamples=n_resamples,
            n_jobs=n_jobs,
            random_state=random_state,
            verbose=verbose,
        )
        self.resolution = resolution
        self.intensity = intensity

    def _hypothesize(self, histories: Histories) -> HistoryHypothesis:
        one_of(*PROCESSES).check("intensity", self.intensity)
        return poisson_process(histories, self.intensity)


class ARA1LLPGOF(HistoryGOF):
    """Fit the intensity ``exp(a + b * (t - rho * tau))``, where tau is the time of the last PM, and test it.

    Repairs are as bad as old. The times of preventive maintenance must have been set without regard to failures.

    Parameters
    ----------
    statistic : str, Combination or Statistic, default "auto"
        The test; see `available_statistics`. "auto" is the recommended one for the data at hand.
    condition : {"auto", "counts", "minimal"}, default "auto"
        What the conditional test holds fixed. "counts" keeps the number of failures between each two preventive
        actions, so it cannot see a wrong effect of maintenance. "minimal" can, but needs one system under
        periodic maintenance. "auto" takes it there, up to 1,000 failures.
    resolution : float, optional
        The step in which the log is kept. By default it is found from the times; 0 takes them as exact.
    method : {"auto", "conditional", "bootstrap"}, default "auto"
        "auto" is conditional, and exact. The bootstrap sees the effect of maintenance on any schedule.
    n_resamples : int or "auto", default 9999
        Histories simulated under the model. "auto" stops once the verdict is settled.
    n_jobs : int, optional
        Workers for a long simulation, as in joblib. It never changes the result.
    random_state : int or numpy.random.Generator, optional
        An integer makes the result repeatable.
    verbose : bool or "auto", default False
        Show a progress bar; with "auto", only on a terminal and for a long run.

    Attributes
    ----------
    params_, bse_ : pandas.Series
        The maximum-likelihood ``a``, ``b`` and ``rho``, and their standard errors. ``rho`` is not bounded.
    llf_ : float
        The log-likelihood.
    n_obs_ : int
        The number of failures.

    Examples
    --------
    >>> from reliagof import ARA1LLPGOF
    >>> failures = [50, 93, 109, 141, 163, 164, 195]
    >>> model = ARA1LLPGOF(random_state=0).fit(failures, pm_times=[25, 114, 225], end=264)
    >>> print(f"{model.params_['rho']:.3f}")
    1.254
    >>> [member.label for member in model.test().members]
    ['ad(transform=segment)', 'gaps']
    """

    def __init__(
        self,
        statistic: TestSpec = "auto",
        *,
        condition: str = "auto",
        resolution: float | None = None,
        method: str = "auto",
        n_resamples: Resamples = 9999,
        n_jobs: int | None = None,
        random_state: RandomState = None,
        verbose: Verbose = False,
    ) -> None:
        super().__init__(
            statistic,
            method=method,
            n_resamples=n_resamples,
            n_jobs=n_jobs,
            random_state=random_state,
            verbose=verbose,
        )
        self.resolution = resolution
        self.condition = condition

    def _hypothesize(self, histories: Histories) -> HistoryHypothesis:
        one_of("auto", "counts", "minimal").check("condition", self.condition)
        return ARA1Hypothesis(histories, self.condition)


class VirtualAgeGOF(HistoryGOF):
    """Fit a model in which maintenance sets back the age that drives the intensity, and test whether it holds.

    Parameters
    ----------
    statistic : str, Combination or Statistic, default "auto"
        The test; see `available_statistics`. "auto" is the recommended one for the data at hand.
    intensity : {"plp", "llp"}, default "plp"
        The intensity as a function of the virtual age: a power law or log-linear, as in `NHPPGOF`.
    cm, pm : {"arainf", "abao", "agan", "ara1"}, default "arainf"
        The effect of corrective and of preventive maintenance. "abao" leaves the age as it is, "agan" sets it
        to 0, and "arainf" takes off a share rho of it. "ara1" takes off a share rho of the age gained since the
        last maintenance, of either kind, whose effect is not "abao".
    resolution : float, optional
        The step in which the log is kept. By default it is found from the times; 0 takes them as exact.
    method : {"auto", "bootstrap"}, default "auto"
        The p-value comes from a parametric bootstrap.
    n_resamples : int or "auto", default 9999
        Histories simulated under the model. "auto" stops once the verdict is settled.
    n_jobs : int, optional
        Workers for a long simulation, as in joblib. It never changes the result.
    random_state : int or numpy.random.Generator, optional
        An integer makes the result repeatable.
    verbose : bool or "auto", default False
        Show a progress bar; with "auto", only on a terminal and for a long run.

    Attributes
    ----------
    params_, bse_ : pandas.Series
        The maximum-likelihood parameters of the intensity, then ``rho_cm`` and ``rho_pm`` where the effects have
        one, and their standard errors. Each rho lies in [0, 1], except in the model of `ARA1LLPGOF`.
    llf_ : float
        The log-likelihood.
    n_obs_ : int
        The number of failures.

    Examples
    --------
    >>> from reliagof import VirtualAgeGOF, datasets
    >>> model = VirtualAgeGOF(cm="abao", n_resamples=199, random_state=0).fit(datasets.load("periodic_pm"))
    >>> list(model.params_.index)
    ['scale', 'shape', 'rho_pm']
    >>> model.test().method
    'bootstrap'
    """

    _catalog = virtual_age_catalog

    def __init__(
        self,
        statistic: TestSpec = "auto",
        *,
        intensity: str = "plp",
        cm: str = "arainf",
        pm: str = "arainf",
        resolution: float | None = None,
        method: str = "auto",
        n_resamples: Resamples = 9999,
        n_jobs: int | None = None,
        random_state: RandomState = None,
        verbose: Verbose = False,
    ) -> None:
        super().__init__(
            statistic,
            method=method,
            n_resamples=n_resamples,
            n_jobs=n_jobs,
            random_state=random_state,
            verbose=verbose,
        )
        self.resolution = resolution
        self.intensity = intensity
        self.cm = cm
        self.pm = pm

    def _hypothesize(self, histories: Histories) -> HistoryHypothesis:
        one_of(*INTENSITIES).check("intensity", self.intensity)
        return VirtualAgeHypothesis(histories, AgeModel.checked(INTENSITIES[self.intensity], self.cm, self.pm))
