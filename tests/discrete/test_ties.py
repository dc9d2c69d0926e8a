"""Samples whose statistics are mathematically equal must count as ties, however they round."""

import math
from decimal import Decimal, localcontext
from fractions import Fraction
from itertools import combinations, product

import numpy as np
import pytest

from reliagof import (
    BetaGeometricGOF,
    BinomialGOF,
    DiscreteWeibullGOF,
    GeometricGOF,
    NegativeBinomialGOF,
    PoissonGOF,
    Statistic,
)
from tests.discrete.plain import sorted_samples


def geometric_keys(x):
    """For each label, an exact number that orders the samples of one total as the statistic does."""
    n, total = len(x), sum(x)
    p, q = Fraction(n, n + total), Fraction(total, n + total)
    # Past the total every sample has the same terms, and the gap only falls.
    gaps = [q ** (j + 1) - Fraction(sum(v > j for v in x), n) for j in range(total + 1)]
    excess = Fraction(sum(v * v for v in x), n) - q / p - 2 * (q / p) ** 2
    exp_entropy = math.prod(Fraction((v + 1) ** (v + 1), v**v) for v in x)
    exp_score = exp_entropy ** (n + total) / math.prod((v + 1) ** (v + 1) for v in x) ** n
    last = max(2, next(j for j in range(99) if n * p * q**j < 5))
    classes = [(x.count(j), n * p * q**j) for j in range(last)] + [(sum(v >= last for v in x), n * q**last)]

    residual = dict.fromkeys(range(2 * total + 1), Fraction(0))
    for v in x:
        residual[v] += Fraction(v + 1, n)
    for v, w in product(x, x):
        residual[v + w] -= 1 / (n * n * p)
    residual = {power: value for power, value in residual.items() if value}

    def meixner(k, v):
        return sum(math.comb(k, i) * math.comb(v, i) * (-p / q) ** i for i in range(k + 1))

    return {
        "ks": max(map(abs, gaps)),
        "cm": sum(gap**2 * q**j for j, gap in enumerate(gaps)),
        "ad": sum(gap**2 / (1 - q ** (j + 1)) for j, gap in enumerate(gaps)),
        "kk": sum(Fraction(1, 2**v) for v in x),
        "kk(t=auto)": sum(q**v for v in x),
        "bh": sum(a * b / (i + j + 1) for (i, a), (j, b) in product(residual.items(), repeat=2)),
        "smooth": sum(q**k * sum(meixner(k, v) for v in x) ** 2 for k in range(2, 6)),
        "integral": sum((v < w) - p * (w - v) for v, w in combinations(x, 2)),
        "chi2": sum((seen - expected) ** 2 / expected for seen, expected in classes),
        "cr": 1 / exp_entropy,
        "cr(standardize=false)": 1 / exp_entropy,
        "sb": excess,
        "sb0": max(excess, 0),
        "sb0(standardize=false)": max(excess, 0),
        "theta": excess,
        "swl": 1 / exp_score,
        "swu": exp_score,
        "sw_abs": max(exp_score, 1 / exp_score),
    }


def series_keys(x, pmf, saturated):
    cdf = np.cumsum(pmf)
    gaps = [Fraction(sum(v <= j for v in x), len(x)) - level for j, level in enumerate(cdf)]
    return {
        "ks": max(map(abs, gaps)),
        "cm": sum(gap**2 * f for gap, f in zip(gaps, pmf, strict=True)),
        "ad": sum(gap**2 * f / (F * (1 - F)) for gap, f, F in zip(gaps, pmf, cdf, strict=True) if F < 1),
        "dispersion": sum(v * v for v in x),
        "cr": math.prod(map(saturated, x)),
    }


def assert_exact_pvalues(estimator, weights, keys):
    """Each possible sample in turn is the data."""
    mass = sum(weights.values())
    for sample, own in keys.items():
        report = estimator.fit(list(sample)).test_all(list(own))
        for label, key in own.items():
            upper = Fraction(sum(w for other, w in weights.items() if keys[other][label] >= key), mass)
            lower = Fraction(sum(w for other, w in weights.items() if keys[other][label] <= key), mass)
            expected = min(1, 2 * min(upper, lower)) if report[label].side == "two-sided" else upper
            assert report[label].pvalue == pytest.approx(float(expected), rel=1e-11), (sample, label)


# With n = 6, T = 6 and n = 8, T = 12, some samples have an excess of variance of exactly 0.
@pytest.mark.parametrize(("n", "total"), [(2, 9), (3, 12), (6, 6), (5, 10), (8, 12), (12, 3)])
def test_geometric_pvalues_are_those_of_rational_arithmetic(n, total):
    weights = dict(sorted_samples(n, total))
    assert_exact_pvalues(GeometricGOF(start=0), weights, {x: geometric_keys(x) for x in weights})


def test_the_rational_cases_hold_ties_between_different_samples():
    keys = [geometric_keys(x) for x, _ in sorted_samples(5, 10)]
    for label in ("ks", "integral", "chi2", "sb"):
        assert len({key[label] for key in keys}) < len(keys)


@pytest.mark.parametrize(("n", "total"), [(4, 8), (5, 9), (6, 12)])
@pytest.mark.parametrize("family", ["binomial", "negative binomial", "poisson"])
def test_series_pvalues_are_those_of_rational_arithmetic(family, n, total):
    m, cells = Fraction(total, n), range(total + 1)
    if family == "binomial":  # With a mean of 2 the law is symmetric, and a sample ties with its mirror image.
        estimator, saturated = BinomialGOF(trials=4), lambda v: v**v * (4 - v) ** (4 - v)
        pmf = [math.comb(4, j) * (m / 4) ** j * (1 - m / 4) ** (4 - j) for j in cells]
    elif family == "negative binomial":
        estimator, saturated = NegativeBinomialGOF(r=2), lambda v: Fraction(v**v, (v + 2) ** (v + 2))
        pmf = [(j + 1) * (2 / (2 + m)) ** 2 * (m / (2 + m)) ** j for j in cells]
    else:
        estimator, saturated = PoissonGOF(), lambda v: v**v
        with localcontext(prec=50):
            factor = Fraction((Decimal(-total) / n).exp())
        pmf = [factor * m**j / math.factorial(j) for j in cells]
    weights = {x: w for x, orders in sorted_samples(n, total) if (w := orders * math.prod(pmf[v] for v in x))}
    assert_exact_pvalues(estimator, weights, {x: series_keys(x, pmf, saturated) for x in weights})


def test_simulated_pvalues_count_the_same_ties():
    sample, labels = (0, 1, 1, 3, 5), ["ks", "integral", "chi2", "sb"]
    exact = GeometricGOF(start=0).fit(sample).test_all(labels)
    simulated = GeometricGOF(start=0, n_resamples=40_000, random_state=0).fit(sample).test_all([*labels, "gst_ad"])
    for label in labels:
        assert simulated[label].null_weights is None
        assert simulated[label].pvalue == pytest.approx(exact[label].pvalue, abs=0.02)


@pytest.mark.parametrize("n", [3000, 100_000])
@pytest.mark.parametrize(
    "estimator", [GeometricGOF(start=0), PoissonGOF(), NegativeBinomialGOF(r=0.5), BinomialGOF(trials=3)], ids=repr
)
def test_the_usual_sample_of_rare_events_ties_with_itself(estimator, n):
    """It holds nearly all the mass, and its statistics are what little is left after much cancels."""
    labels = [label for label in estimator.available_statistics()["label"] if label != "gst_ad"]
    report = estimator.fit(np.repeat([0, 1], [n - 3, 3])).test_all(labels)
    assert min(result.pvalue for result in report.values()) > 0.99


@pytest.mark.parametrize(
    "estimator",
    [GeometricGOF(start=0, method="bootstrap"), DiscreteWeibullGOF(start=0), BetaGeometricGOF(start=0)],
    ids=repr,
)
def test_a_refitted_replicate_equal_to_the_data_ties_with_them(estimator):
    sample = np.array([0, 0, 0, 0, 1, 3])
    is_the_data = Statistic(lambda rows: (rows == sample).all(axis=1), "same")
    labels = ["ks", "cm", "ad", "gst_ad(u=0.5)"]
    report = estimator.set_params(n_resamples=999, random_state=0).fit(sample).test_all([is_the_data, *labels])
    twins = report["same"].null_distribution == 1
    assert twins.sum() > 5
    for label in labels:
        assert report[label].null_distribution[twins] == pytest.approx(report[label].statistic, rel=1e-10)
