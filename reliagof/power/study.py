"""Power studies."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd
from sklearn.base import clone

from reliagof.core.catalog import TestSpec
from reliagof.core.estimator import BaseGOF
from reliagof.core.options import integer
from reliagof.core.parallel import run_jobs
from reliagof.core.seeds import RandomState
from reliagof.exceptions import warn
from reliagof.power import alternatives, arguments
from reliagof.power.alternatives.registry import HISTORIES, Alternative
from reliagof.power.censoring import TypeII
from reliagof.power.design import Design
from reliagof.power.pivotal import SharedNull, fit_template
from reliagof.power.pooled import PooledNull
from reliagof.power.separate import SeparateNulls, Tally

# So many replicates beyond the critical value give a test nearly all of its power.
_REPLICATES_IN_TAIL = 20
# Rounded samples among those of a pivotal test get more, so that all are judged much alike.
_REPLICATES_IF_ROUNDED = 999

Tester = SharedNull | PooledNull | SeparateNulls


def power_study(
    estimator: BaseGOF,
    distributions: Any,
    n: int | Sequence[int] | None = None,
    n_samples: int = 2000,
    statistics: TestSpec | Sequence[TestSpec] | None = None,
    alpha: float | Sequence[float] = 0.05,
    *,
    censoring: Any = None,
    n_resamples: int | None = None,
    n_jobs: int | None = None,
    random_state: RandomState = None,
    verbose: bool | None = None,
) -> pd.DataFrame:
    """How often tests reject samples from given distributions. All the tests see the same samples.

    Parameters
    ----------
    estimator
        The model under test, such as ``WeibullGOF()``. It is copied, not fitted.
    distributions
        One distribution, a list, or a dict that names them. Each is a label (see `available_distributions`),
        a frozen SciPy distribution, or a function ``(rng, size)`` that returns one sample of that size in any
        form that `fit` takes. "krit20" and "field12" stand for two sets of alternatives to the Weibull law.
        Labelled counts begin at the estimator's `start`.
    n : int or list of int, optional
        Units in a sample, failed or not: by default 50. For labelled maintenance histories, systems: by default 1.
    n_samples : int, default 2000
        Samples from each distribution, at each `n`.
    statistics : test or list of tests, optional
        By default, the estimator's own.
    alpha : float or list of float, default 0.05
    censoring : str, float or distribution, optional
        For lifetimes: ``"type_ii(right=0.3)"`` (a share or a count, `left` too), ``"type_i(share=0.3)"``,
        ``"type_i(time=100)"``, ``"random(share=0.3)"`` or just 0.3 for uniform censoring times, or any
        distribution of censoring times. An estimator's `resolution` and `rounding` round the failures.
    n_resamples : int, optional
        Null samples behind each test. By default, the estimator's; but where every sample needs a simulation of
        its own, at most 20 / alpha - 1, which costs under a point of power (999 for rounded times from a function).
    n_jobs, random_state, verbose : optional
        By default, the estimator's.

    Returns
    -------
    pandas.DataFrame
        A row for each `distribution`, `n`, `statistic` and `alpha`, with the `power`, its standard error `se`,
        `n_samples`, `n_resamples` (the fewest behind any sample) and `n_refused`: the samples that could not be
        tested, which count as not rejected. ``attrs["seed"]`` repeats the study.

    Examples
    --------
    >>> from reliagof import WeibullGOF
    >>> from reliagof.power import power_study
    >>> study = power_study(WeibullGOF(), "even_mixture", n=50, statistics=["ad", "t1"], random_state=0)
    >>> study["power"].round(1).tolist()
    [0.7, 0.2]
    """
    model = arguments.prepare(
        estimator, n_resamples=n_resamples, n_jobs=n_jobs, random_state=random_state, verbose=verbose
    )
    integer(1, arguments.MAX_SAMPLES).check("n_samples", n_samples)
    study = Study(model, arguments.named_tests(model, statistics), arguments.levels(alpha), int(n_samples), n_resamples)
    sources = alternatives.resolve_all(distributions)
    if n is None:
        n = 1 if sources[0].kind == HISTORIES else 50
    rows = [row for size in arguments.sizes(n) for row in study.run(sources, size, censoring)]
    frame = pd.DataFrame(rows)
    frame.attrs["seed"] = model.random_state
    return frame


@dataclass(frozen=True)
class Study:
    """What is the same for every cell."""

    model: BaseGOF
    tests: Mapping[str, TestSpec]
    alphas: Sequence[float]
    n_samples: int
    n_resamples: int | None
    may_pool: bool = False
    """Whether the censored samples of a lone test, level and distribution may share a few bootstraps."""

    def run(self, sources: Sequence[Alternative], n: int, censoring: Any) -> Iterator[dict[str, Any]]:
        """The table's rows for one sample size."""
        designs = [Design.build(self.model, source, n, censoring, self.model.random_state) for source in sources]  # type: ignore[arg-type]
        job = _Blocks(self._tester(designs), designs, self.n_samples)
        progress = f"Power at n = {n}" if self.model.verbose else None
        blocks = run_jobs(job, len(designs) * job.per_design, n_jobs=self.model.n_jobs, progress=progress)
        tallies: dict[int, Tally] = {}
        for number, tally in enumerate(blocks):
            cell = number % len(designs)
            tallies[cell] = tallies[cell] + tally if cell in tallies else tally
        if all((tally.refused == self.n_samples).all() for tally in tallies.values()):
            raise ValueError(f"No sample of n = {n} could be tested. {tallies[0].reason}")
        for design, tally in zip(designs, tallies.values(), strict=True):
            if tally.refused.max() > self.n_samples / 10:
                warn(f"Many samples of {n} from {design.alternative.name} were refused; see n_refused. {tally.reason}")
            yield from self._rows(design, tally)

    def _tester(self, designs: Sequence[Design]) -> Tester:
        """It counts rejections at each level, and at that level's lower and upper end under simulation error."""
        alphas, first, own = np.array(self.alphas), designs[0], self.model._most_resamples
        enough = math.ceil(_REPLICATES_IN_TAIL / alphas.min()) - 1
        if isinstance(first.censoring, TypeII) and all(design.is_ordered() for design in designs):
            template = fit_template(self.model, first.n, first.censoring)
            if template is not None:
                self._check_replicates(own)
                error = 2 * np.sqrt(alphas * (1 - alphas) / own)
                levels = np.r_[alphas, alphas - error, alphas + error]
                rounded = self._separate(max(enough, _REPLICATES_IF_ROUNDED))
                if rounded.estimator._most_resamples == own:  # They share the others' seed, and so its error.
                    rounded = replace(rounded, levels=levels, keeps_seed=True)
                return SharedNull(template, levels, rounded)
        separate = self._separate(enough)
        if self.model.method != "asymptotic":
            self._check_replicates(separate.estimator._most_resamples)
        return (PooledNull.of(separate, first, self.n_samples) if self.may_pool else None) or separate

    def _separate(self, most: int) -> SeparateNulls:
        model = clone(self.model).set_params(n_resamples=self.n_resamples or min(self.model._most_resamples, most))
        return SeparateNulls(model, list(self.tests.values()), np.tile(self.alphas, 3))

    def _check_replicates(self, n_resamples: int) -> None:
        if min(self.alphas) * (n_resamples + 1) < 1:
            raise ValueError(f"{n_resamples} replicates can never reject at alpha={min(self.alphas):g}.")

    def _rows(self, design: Design, tally: Tally) -> Iterator[dict[str, Any]]:
        power, low, high = np.split(tally.rejected / self.n_samples, 3, axis=1)
        # A critical value that all samples share has an error that no number of samples averages out.
        se = np.sqrt(power * (1 - power) / self.n_samples + ((high - low) / 4) ** 2)
        for row, name in enumerate(self.tests):
            for column, alpha in enumerate(self.alphas):
                yield {
                    "distribution": design.alternative.name,
                    "n": design.n,
                    "statistic": name,
                    "alpha": alpha,
                    "power": power[row, column],
                    "se": se[row, column],
                    "n_samples": self.n_samples,
                    "n_resamples": tally.n_resamples,
                    "n_refused": tally.refused[row],
                }


@dataclass(frozen=True)
class _Blocks:
    """The job that tests one block of samples. The designs take turns, so that early jobs are typical."""

    tester: Tester
    designs: Sequence[Design]
    n_samples: int

    @property
    def per_design(self) -> int:
        return -(-self.n_samples // self.tester.rows)

    def __call__(self, number: int) -> Tally:
        block, cell = divmod(number, len(self.designs))
        return self.tester(self.designs[cell], block, min(self.tester.rows, self.n_samples - block * self.tester.rows))
