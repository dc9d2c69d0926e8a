"""The estimators for repairable systems."""

from typing import Any, Self

import numpy as np

from reliagof.core.catalog import TestSpec
from reliagof.core.estimator import BaseGOF
from reliagof.core.options import one_of
from reliagof.core.seeds import RandomState
from reliagof.exceptions import warn
from reliagof.repairable.ara1 import ARA1Hypothesis, LogLinearHypothesis
from reliagof.repairable.hypothesis import HistoryHypothesis
from reliagof.repairable.intensities import INTENSITIES
from reliagof.repairable.pivotal import HomogeneousHypothesis, PowerLawHypothesis
from reliagof.repairable.statistics import catalog
from reliagof.repairable.virtual_age.batch import catalog as virtual_age_catalog
from reliagof.repairable.virtual_age.hypothesis import VirtualAgeHypothesis
from reliagof.repairable.virtual_age.model import AgeModel
from reliagof.samples.histories import Histories, as_histories

_POISSON_PROCESSES = {"plp": PowerLawHypothesis, "llp": LogLinearHypothesis, "hpp": HomogeneousHypothesis}


class HistoryGOF(BaseGOF):
    """The base of the estimators for maintenance histories. Each gives `_hypothesize`."""

    _catalog = catalog

    def fit(self, X: Any, y: Any = None, *, pm_times: Any = None, end: float | None = None) -> Self:
        """Fit the model by maximum likelihood.

        Parameters
        ----------
        X : array-like or DataFrame
            One system's failure times since it was new; or a table with ``time``, ``type`` (CM for a failure,
            PM or END) and, for a fleet, ``system``.
        y : None
            Not used; there for scikit-learn.
        pm_times : array-like, optional
            The times of preventive maintenance of every system, if `X` has no PM rows.
        end : float, optional
            The end of observation of every system, if `X` has no END rows. By default, a system's last event.

        Returns
        -------
        self
        """
        self._forget()
        return self._adopt(self._hypothesize(_read(X, y, pm_times, end)))

    def score(self, X: Any, y: Any = None, *, pm_times: Any = None, end: float | None = None) -> float:
        """The log-likelihood of new histories, given as for `fit`, per failure if they have any."""
        fitted = self._fitted
        assert isinstance(fitted, HistoryHypothesis)
        histories = _read(X, y, pm_times, end)
        return fitted.log_likelihood(histories) / max(1, len(histories.failures))

    def _hypothesize(self, histories: Histories) -> HistoryHypothesis:
        raise NotImplementedError


def _read(data: Any, y: Any, pm_times: Any, end: float | None) -> Histories:
    if y is not None and pm_times is None and np.ndim(data) == 1:
        warn("y is not used. Pass the times of preventive maintenance as pm_times=, and the end as end=.")
    histories = as_histories(data, pm_times, end)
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
    method : {"auto", "pivotal", "conditional", "bootstrap", "asymptotic"}, default "auto"
        How the p-value is obtained. "auto" is exact: conditional for "llp", pivotal for the others.
    n_resamples : int, default 9999
        Histories simulated under the model.
    n_jobs : int, optional
        Workers for a long simulation, as in joblib. It never changes the result.
    random_state : int or numpy.random.Generator, optional
        An integer makes the result repeatable.
    verbose : bool, default False
        Show a progress bar.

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

    def __init__(
        self,
        statistic: TestSpec = "auto",
        *,
        intensity: str = "plp",
        method: str = "auto",
        n_resamples: int = 9999,
        n_jobs: int | None = None,
        random_state: RandomState = None,
        verbose: bool = False,
    ) -> None:
        super().__init__(
            statistic,
            method=method,
            n_resamples=n_resamples,
            n_jobs=n_jobs,
            random_state=random_state,
            verbose=verbose,
        )
        self.intensity = intensity

    def _hypothesize(self, histories: Histories) -> HistoryHypothesis:
        one_of(*_POISSON_PROCESSES).check("intensity", self.intensity)
        return _POISSON_PROCESSES[self.intensity](histories)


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
    method : {"auto", "conditional", "bootstrap"}, default "auto"
        "auto" is conditional, and exact. The bootstrap sees the effect of maintenance on any schedule.
    n_resamples : int, default 9999
        Histories simulated under the model.
    n_jobs : int, optional
        Workers for a long simulation, as in joblib. It never changes the result.
    random_state : int or numpy.random.Generator, optional
        An integer makes the result repeatable.
    verbose : bool, default False
        Show a progress bar.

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
    >>> model.test().label
    'ad(transform=segment)'
    """

    def __init__(
        self,
        statistic: TestSpec = "auto",
        *,
        condition: str = "auto",
        method: str = "auto",
        n_resamples: int = 9999,
        n_jobs: int | None = None,
        random_state: RandomState = None,
        verbose: bool = False,
    ) -> None:
        super().__init__(
            statistic,
            method=method,
            n_resamples=n_resamples,
            n_jobs=n_jobs,
            random_state=random_state,
            verbose=verbose,
        )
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
    cm, pm : {"abao", "agan", "ara1", "arainf"}, default "arainf"
        The effect of corrective and of preventive maintenance. "abao" leaves the age as it is, "agan" sets it
        to 0, and "arainf" takes off a share rho of it. "ara1" takes off a share rho of the age gained since the
        last maintenance, of either kind, whose effect is not "abao".
    method : {"auto", "bootstrap"}, default "auto"
        The p-value comes from a parametric bootstrap.
    n_resamples : int, default 9999
        Histories simulated under the model.
    n_jobs : int, optional
        Workers for a long simulation, as in joblib. It never changes the result.
    random_state : int or numpy.random.Generator, optional
        An integer makes the result repeatable.
    verbose : bool, default False
        Show a progress bar.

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
        method: str = "auto",
        n_resamples: int = 9999,
        n_jobs: int | None = None,
        random_state: RandomState = None,
        verbose: bool = False,
    ) -> None:
        super().__init__(
            statistic,
            method=method,
            n_resamples=n_resamples,
            n_jobs=n_jobs,
            random_state=random_state,
            verbose=verbose,
        )
        self.intensity = intensity
        self.cm = cm
        self.pm = pm

    def _hypothesize(self, histories: Histories) -> HistoryHypothesis:
        one_of(*INTENSITIES).check("intensity", self.intensity)
        return VirtualAgeHypothesis(histories, AgeModel.checked(INTENSITIES[self.intensity], self.cm, self.pm))
