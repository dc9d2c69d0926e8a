"""Each fast form against the plain one."""

from itertools import pairwise

import numpy as np
import pytest
from scipy import integrate, optimize, special, stats

from reliagof.lifetimes.exponential import quadrature
from reliagof.lifetimes.exponential.batch import ExponentialBatch
from reliagof.lifetimes.exponential.fitting import maximum_likelihood
from reliagof.lifetimes.exponential.statistics import catalog
from tests.support.exponential import EDF_LABELS, LABELS, plain_null, value

RNG = np.random.default_rng(0)
SAMPLES = {
    "tiny": np.sort(RNG.exponential(size=3)),
    "exponential": np.sort(RNG.exponential(size=14)),
    "peaked": np.sort(RNG.weibull(3, 12)),
    "heavy": np.sort(RNG.lognormal(0, 2.4, 16)),
}
TIMES = SAMPLES["exponential"]


@pytest.fixture(params=SAMPLES)
def y(request):
    return SAMPLES[request.param] / SAMPLES[request.param].mean()


def closed_sum(label, y, a):
    n, p, m, q = len(y), y[:, None] + y, y[:, None] - y, y[:, None] * y
    if label == "he":
        scaled_e1 = np.exp(y + a) * special.exp1(y + a)
        return np.sum(1 / (p + a)) / n - 2 * scaled_e1.sum() + n * (1 - a * np.exp(a) * special.exp1(a))
    if label == "bh":
        return np.sum((1 - p + q) / (p + a) + (2 * q - p) / (p + a) ** 2 + 2 * q / (p + a) ** 3) / n
    if label == "hm1":
        u, v = a * a + m * m, a * a + p * p
        terms = 1 / u - 1 / v - 4 * p / v**2 + (2 * a * a - 6 * m * m) / u**3 + (2 * a * a - 6 * p * p) / v**3
        return a / (2 * n) * terms.sum()
    if label == "hm2":
        first = (1 + (2 * a - m * m) / (4 * a * a)) * np.exp(-m * m / (4 * a))
        second = ((2 * a - p * p) / (4 * a * a) - p / a - 1) * np.exp(-p * p / (4 * a))
        return np.sqrt(np.pi / a) / (4 * n) * np.sum(first + second)

    def kernel(z):
        return np.sum(a / (a * a + z * z) if label == "mi1" else np.sqrt(np.pi / a) * np.exp(-z * z / (4 * a)) / 2)

    m = m.reshape(-1, 1)
    return (kernel(m) + kernel(p)) / n - 2 * (kernel(m - y) + kernel(m + y)) / n**2 + 2 * kernel(m - m.T) / n**3


def integral(function, knots):
    edges = [0, *knots, np.inf]
    return sum(integrate.quad(function, low, high, epsabs=1e-13)[0] for low, high in pairwise(edges))


@pytest.mark.parametrize("a", [0.01, 0.5, 10])
@pytest.mark.parametrize("label", ["he", "bh", "hm1", "hm2", "mi1", "mi2"])
def test_quadrature_matches_the_closed_sum(label, a, y):
    assert value(f"{label}(a={a})", y) == pytest.approx(closed_sum(label, y, a), rel=1e-9, abs=2e-13)


@pytest.mark.parametrize("factor", [1e-6, 0.4, 100])
@pytest.mark.parametrize("label", ["he", "bh"])
def test_laplace_distances_from_a_given_scale(label, factor):
    assert value(label, factor * TIMES, known=True) == pytest.approx(closed_sum(label, factor * TIMES, 1), rel=1e-9)


def test_tiles_do_not_change_the_panel_rule(monkeypatch):
    monkeypatch.setattr(quadrature, "_TILE_VALUES", 1)
    samples = plain_null(np.random.default_rng(1), 3, 100)
    expected = [closed_sum("hm1", row / row.mean(), 1.5) for row in samples]
    assert catalog.resolve("hm1")(ExponentialBatch(samples)) == pytest.approx(expected, rel=1e-9)


def test_residual_life_statistics_match_their_definitions(y):
    def gap(t):
        return np.mean(np.minimum(y, t)) - np.mean(y <= t)

    largest = max(abs(gap(t)) for t in [*y, *np.nextafter(y, 0)])
    assert value("bhk", y) == pytest.approx(np.sqrt(len(y)) * largest)
    assert value("bhc", y) == pytest.approx(len(y) * integral(lambda t: gap(t) ** 2 * np.exp(-t), y))


@pytest.mark.parametrize("a", [0, 0.1, 5, 100])
def test_klar_matches_its_definition(a, y):
    area = integral(lambda t: (np.mean(np.maximum(y - t, 0)) - np.exp(-t)) ** 2 * np.exp(-a * t), y)
    assert value(f"klar(a={a})", y) == pytest.approx(len(y) * (a**3 or 1) * area, rel=1e-6)


def test_gini_is_the_mean_difference(y):
    assert value("gini", y) == pytest.approx(np.abs(y[:, None] - y).sum() / (2 * len(y) * (len(y) - 1)))


def test_likelihood_ratio_and_wald_match_scipys_weibull_fit(y):
    shape, _, scale = stats.weibull_min.fit(y, floc=0)
    gain = stats.weibull_min.logpdf(y, shape, scale=scale).sum() - stats.expon.logpdf(y).sum()
    assert value("lr", y) == pytest.approx(2 * gain, abs=1e-6)
    assert value("wald", y) == pytest.approx(len(y) * np.pi**2 / 6 * (shape - 1) ** 2, rel=5e-3)


def test_moran_compares_the_two_means(y):
    assert value("moran", 7 * y) == pytest.approx(-2 * len(y) * np.log(stats.gmean(y)))


@pytest.mark.parametrize("n_right", [0, 6])
def test_slope_and_bend_are_a_regression_of_the_spacings_on_log_age(n_right):
    m, n = len(TIMES), len(TIMES) + n_right
    spacings = np.diff(TIMES, prepend=0) * (n - np.arange(m))
    log_age = np.log(stats.expon.ppf((np.arange(m) + 0.5) / (n + 0.5)))
    q, r = np.linalg.qr(np.vander(log_age, 3, increasing=True))
    _, trend, curvature = (spacings / spacings.mean()) @ (q * np.sign(np.diag(r)))
    assert value("slope", TIMES, 0, n_right) == pytest.approx(-trend)
    assert value("bend", TIMES, 0, n_right) == pytest.approx(curvature)


@pytest.mark.parametrize("n_left", [0, 3, 150])
@pytest.mark.parametrize("label", ["slope", "bend"])
def test_slope_and_bend_are_nearly_standard_normal(label, n_left):
    samples = plain_null(np.random.default_rng(2), 4000, 300, n_left, 50)
    values = catalog.resolve(label)(ExponentialBatch(samples, n_left, 50))
    assert (values.mean(), values.std()) == pytest.approx((0, 1), abs=0.07)


@pytest.mark.parametrize(("n_left", "n_right"), [(1, 0), (5, 3), (10**6, 0), (10**12, 0), (2, 10**9)])
def test_left_censored_scale_solves_the_likelihood_equation(n_left, n_right):
    def score(scale):
        total = TIMES.sum() + n_right * TIMES[-1]
        return total / scale - len(TIMES) - n_left / special.exprel(TIMES[0] / scale)

    root = np.exp(optimize.brentq(lambda x: score(np.exp(x)), -15, 25, xtol=1e-14))
    assert maximum_likelihood(TIMES[None, :], n_left, n_right)[0] == pytest.approx(root, rel=1e-11)


def test_a_given_scale_is_not_refitted():
    hazards = 0.7 * TIMES
    assert value("ks", hazards, known=True) == pytest.approx(np.sqrt(14) * stats.kstest(hazards, "expon").statistic)
    assert value("cm", hazards, known=True) == pytest.approx(stats.cramervonmises(hazards, "expon").statistic)
    assert value("mttf", hazards, 0, 4, known=True) == pytest.approx((hazards.sum() + 4 * hazards[-1]) / 14)
    # At the fitted scale the divergence is least, and from there it rises by the loss of log-likelihood.
    loss = hazards.mean() - 1 - np.log(hazards.mean())
    assert value("kl", hazards, known=True) == pytest.approx(value("kl", hazards) + loss)


@pytest.mark.parametrize(("n_left", "n_right"), [(0, 4), (3, 0), (3, 4)])
def test_transforms_match_samples_built_by_hand(n_left, n_right):
    n = n_left + len(TIMES) + n_right
    spacings = (np.diff(TIMES, prepend=0) * (n - n_left - np.arange(len(TIMES))))[bool(n_left) :]
    rebuilt = [sum(e / (len(spacings) - i) for i, e in enumerate(spacings[: j + 1])) for j in range(len(spacings))]
    for label in LABELS:
        assert value(f"{label}(transform=n)", TIMES, n_left, n_right) == pytest.approx(value(label, spacings))
        assert value(f"{label}(transform=rebuild)", TIMES, n_left, n_right) == pytest.approx(value(label, rebuilt))
    assert value("co", TIMES, n_left, n_right) == pytest.approx(value("co", rebuilt))
    hazards = -np.log1p(-np.cumsum(spacings)[:-1] / spacings.sum())
    for label in EDF_LABELS:
        assert value(f"{label}(transform=k)", TIMES, n_left, n_right) == pytest.approx(
            value(label, hazards, known=True)
        )


@pytest.mark.parametrize("order", ["C", "F"])
@pytest.mark.parametrize(("n_left", "n_right"), [(0, 0), (2, 3)])
def test_a_row_has_the_same_value_in_any_batch(n_left, n_right, order):
    samples = np.array(plain_null(np.random.default_rng(3), 4, 15, n_left, n_right), order=order)
    batch = ExponentialBatch(samples, n_left, n_right)
    for label in LABELS:
        alone = [value(label, row, n_left, n_right) for row in samples]
        assert catalog.resolve(label)(batch) == pytest.approx(alone, rel=1e-9), label
