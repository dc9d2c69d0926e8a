import math
from multiprocessing import RawArray

from reliagof import WeibullGOF
from reliagof.power import power_study, sample_size
from reliagof.power.pooled import PooledNull


def test_a_sample_size_under_random_censoring_against_a_bootstrap_for_each_sample(bench, monkeypatch):
    model, found = WeibullGOF(random_state=0), RawArray("d", 2)
    power_study(model, "even_mixture", 30, 1, censoring=0.3)  # Imports are not timed.

    def pooled():
        found[0] = sample_size(model, "weak_minority", censoring=0.3, n_samples=200)

    def plain():
        with monkeypatch.context() as patch:
            patch.setattr(PooledNull, "of", lambda *_: None)
            found[1] = sample_size(model, "weak_minority", censoring=0.3, n_samples=200)

    ratio = bench.ratio(plain, pooled)
    bench.record("sample_size under random censoring: speed over a bootstrap for each sample", ratio, at_least=10)
    # With 200 samples each answer has a standard error of about 6%.
    gap = abs(math.log(found[0] / found[1]))
    bench.record("sample_size under random censoring: gap between the two answers", gap, at_most=0.25)
