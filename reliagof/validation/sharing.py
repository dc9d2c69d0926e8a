"""Tests many fitted models, with one simulation for all those that share a null law."""

from collections.abc import Hashable, Iterator, Sequence
from dataclasses import dataclass, replace

from reliagof.core.combination import Columns, Test
from reliagof.core.engine import Settings, null_values
from reliagof.core.estimator import BaseGOF
from reliagof.core.hearing import Hearing
from reliagof.core.hypothesis import NullRequest
from reliagof.core.parallel import Verbose, map_jobs
from reliagof.core.result import GOFResult
from reliagof.core.sampler import Enumeration, Sampler
from reliagof.core.seeds import Stream, generator
from reliagof.core.statistic import BoundStatistic

Outcome = GOFResult | str
"""A result without its null distribution, or the reason why there is none."""

DATA_ERRORS = (ValueError, TypeError, ArithmeticError)


def run_tests(
    models: Sequence[BaseGOF], alpha: float, *, n_jobs: int | None, verbose: Verbose
) -> Iterator[tuple[int, Outcome]]:
    """Each model's position and outcome. The models have the same settings, with an integer seed."""
    laws: dict[Hashable, list[int]] = {}
    for position, model in enumerate(models):
        laws.setdefault(_null_law(model) or position, []).append(position)
    families = [[models[position] for position in positions] for positions in laws.values()]
    # Workers take whole families, unless there is only one: then they share its simulation.
    alone = len(families) == 1
    job = _FamilyTest(alpha, alpha / max(len(models), 1), n_jobs if alone else 1, alone and verbose == "auto")
    outcomes = map_jobs(job, families, n_jobs=n_jobs, progress="Testing groups", verbose=verbose)
    for found, positions in zip(outcomes, laws.values(), strict=True):
        yield from zip(positions, found, strict=True)


def _null_law(model: BaseGOF) -> Hashable | None:
    """What a pivotal test's null law depends on."""
    try:
        readings = model._readings(model._resolve(model.statistic).automatic)
        if readings.first.uninformative or list(readings.methods) != ["pivotal"]:
            return None
        source = readings.first.null(NullRequest("pivotal", model._most_resamples, (), generator(0, Stream.SETUP)))
    except DATA_ERRORS:  # The test itself will say why.
        return None
    return (type(source), source.key) if isinstance(source, Sampler) and source.key is not None else None


@dataclass(frozen=True)
class _FamilyTest:
    """The job that tests models with one null law. It holds their simulation itself, and needs no cache."""

    alpha: float
    strictest: float
    """The smallest level that a correction for so many tests can ask for."""
    n_jobs: int | None
    bar_if_slow: bool

    def __call__(self, models: Sequence[BaseGOF]) -> list[Outcome]:
        tests: dict[tuple[str, str], Test] = {}
        trials = [self._admit(model, tests) for model in models]
        nulls: dict[int | None, Columns] = {}

        def simulate(source: Sampler | Enumeration, leaves: list[BoundStatistic], settings: Settings) -> Columns:
            settings = replace(settings, n_jobs=self.n_jobs, verbose="auto" if self.bar_if_slow else False, cache=False)
            if len(models) == 1:  # It may have several readings, each with a null law of its own.
                return null_values(source, leaves, settings)
            if settings.look not in nulls:
                # The data can bear on which test is recommended, so all that were chosen are simulated.
                wanted = [leaf for test in tests.values() for leaf in test.leaves]
                nulls[settings.look] = null_values(source, wanted, settings)
            return {leaf: nulls[settings.look][leaf] for leaf in leaves}

        def run(trial: Hearing) -> Outcome:
            try:
                return replace(trial.run(simulate, self.strictest, diagnose=False)[0], null_distribution=None)
            except DATA_ERRORS as error:
                return str(error)

        # A trial keeps its pool of null values, so each is dropped once it has run.
        trials.reverse()
        return [trial if isinstance(trial := trials.pop(), str) else run(trial) for _ in models]

    def _admit(self, model: BaseGOF, tests: dict[tuple[str, str], Test]) -> Hearing | str:
        try:
            trial, test = model._trial(self.alpha), model._resolve(model.statistic)
            key = (model._readings(test.automatic).first.kind, test.label)
            test = tests.get(key, test)  # A user's own statistic is a new one each time that it is resolved.
            trial.admit(test)
        except DATA_ERRORS as error:
            return str(error)
        tests[key] = test
        return trial
