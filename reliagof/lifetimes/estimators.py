"""The estimators of the laws that need nothing but a law and a catalogue."""

from reliagof.lifetimes.estimator import LifetimeGOF
from reliagof.lifetimes.laws.gamma import Gamma
from reliagof.lifetimes.laws.logistic import LogLogistic
from reliagof.lifetimes.laws.normal import Lognormal, Normal
from reliagof.lifetimes.laws.threshold import ThresholdWeibull
from reliagof.lifetimes.statistics import particular


class LognormalGOF(LifetimeGOF):
    """Fit the lognormal law, under which the logarithms of the times are normal, and test whether it holds.

    The arguments and methods are those of `WeibullGOF`. `params_` holds ``scale``, which is the median, and ``sigma``,
    the standard deviation of the logarithms.

    Examples
    --------
    >>> from reliagof import LognormalGOF, datasets
    >>> model = LognormalGOF(random_state=0).fit(datasets.load("generator_fans"))
    >>> print(f"{model.params_['sigma']:.2f}", model.test().reject)
    1.68 False
    """

    _law, _catalog = Lognormal(), particular.lognormal_catalog


class LogLogisticGOF(LifetimeGOF):
    """Fit the log-logistic law, ``F(t) = 1 / (1 + (t / scale) ** -shape)``, and test whether it holds.

    The arguments and methods are those of `WeibullGOF`. `params_` holds ``scale``, which is the median, and ``shape``.

    Examples
    --------
    >>> from reliagof import LogLogisticGOF, datasets
    >>> LogLogisticGOF(random_state=0).fit(datasets.load("aarset")).test().reject
    True
    """

    _law = LogLogistic()


class GammaGOF(LifetimeGOF):
    """Fit the gamma law, whose mean is ``scale * shape``, and test whether it holds.

    The arguments and methods are those of `WeibullGOF`. Every test is a bootstrap at the fitted shape.

    Examples
    --------
    >>> from reliagof import GammaGOF, datasets
    >>> GammaGOF(random_state=0).fit(datasets.load("aarset")).test().reject
    True
    """

    _law, _catalog = Gamma(), particular.gamma_catalog


class NormalGOF(LifetimeGOF):
    """Fit the normal law to the times themselves, and test whether it holds.

    The arguments and methods are those of `WeibullGOF`. `params_` holds ``mean`` and ``sd``. The times must be
    positive, but the law is not cut off at 0: a ``lower`` or ``entry`` of 0 stands for minus infinity.

    Examples
    --------
    >>> from reliagof import NormalGOF, datasets
    >>> model = NormalGOF("sw", random_state=0).fit(datasets.load("aarset"))
    >>> print(f"{model.params_['mean']:.1f}", model.test().reject)
    45.7 True
    """

    _law, _catalog = Normal(), particular.normal_catalog


class Weibull3GOF(LifetimeGOF):
    """Fit a Weibull law that begins at a threshold, before which nothing fails, and test whether it holds.

    The arguments and methods are those of `WeibullGOF`. `params_` holds ``threshold``, ``scale`` and ``shape``. The
    threshold lies between 0 and the first failure, and maximises the product of spacings; the other two then
    maximise the likelihood. There are no standard errors, as the estimate is not regular: `quantile` gives limits.

    Examples
    --------
    >>> from reliagof import Weibull3GOF, datasets
    >>> print(f"{Weibull3GOF().fit(datasets.load('generator_fans')).params_['threshold']:.0f}")
    294
    """

    _law, _catalog = ThresholdWeibull(), particular.threshold_catalog
