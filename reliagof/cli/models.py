"""The models that have a sub-command, and the flags of their own."""

import argparse
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import reliagof
from reliagof.io.options import SIZES


@dataclass(frozen=True)
class Model:
    """A sub-command."""

    class_name: str
    kind: str
    """What its file holds: "lifetimes", "counts" or "history"."""
    help: str
    flags: Mapping[str, Mapping[str, Any]] = field(default_factory=dict)
    """For each argument of the class, the keywords of ``add_argument``. A flag left out keeps its default."""
    plots: str = ""
    """Whose kinds of plot it has, if not those of its `kind`."""

    def add_arguments(self, parser: argparse.ArgumentParser) -> None:
        group = parser.add_argument_group("the model")
        for name, keywords in self.flags.items():
            group.add_argument(f"--{name}", **keywords)

    def columns(self, args: argparse.Namespace) -> dict[str, str]:
        """The arguments for which a flag names a column of the file."""
        return {name: value for name in self.flags if name in SIZES and isinstance(value := getattr(args, name), str)}

    def build(self, args: argparse.Namespace, **settings: Any) -> Any:
        """The estimator that the parsed flags describe, unless `settings` say otherwise."""
        own = {name: getattr(args, name) for name in self.flags if getattr(args, name) is not None}
        return getattr(reliagof, self.class_name)(**own | settings)


def _numbers(text: str) -> float | list[float]:
    """One number, or several with commas between them."""
    try:
        numbers = [float(word) for word in text.split(",")]
    except ValueError:
        raise argparse.ArgumentTypeError(f"expected a number, or numbers separated by commas; got {text!r}") from None
    return numbers if len(numbers) > 1 else numbers[0]


def _numbers_or_column(text: str) -> float | list[float] | str:
    try:
        return _numbers(text)
    except argparse.ArgumentTypeError:
        return text


def _size(what: str) -> dict[str, Any]:
    how = "a number, one per row as 1,2,3, or the header of a column"
    return {"type": _numbers_or_column, "metavar": "N|COLUMN", "help": f"{what}: {how}"}


_STEP = {
    "resolution": {
        "type": float,
        "metavar": "STEP",
        "help": "the step to which the times were rounded; 0 takes them as exact (default: found in the data)",
    }
}
ROUNDED = _STEP | {
    "rounding": {"choices": ("up", "down", "nearest"), "help": "which way they were rounded (default: allow for each)"}
}
_SHAPE = {"shape": {"type": float, "help": "a shape known in advance, to be tested too"}}
_SCALE = {"scale": {"type": float, "metavar": "MEAN", "help": "a mean life known in advance, to be tested too"}}
_START = {"start": {"type": int, "choices": (0, 1), "help": "the smallest possible count (default: 1)"}}
_P = {"p": {"type": float, "help": "a chance of failure per demand known in advance, to be tested too"}}
_R = {"r": _size("the failures that end a count (default: fitted)")}
_TRIALS = {"trials": _size("trials per count")}
_EXPOSURE = {"exposure": _size("the running time or other size behind each count")}
_COEFFICIENTS = {"coefficients": {"type": _numbers, "metavar": "A0,A1,...", "help": "P(x) is A(x) theta^x, scaled"}}
_NHPP = {"intensity": {"choices": ("plp", "llp", "hpp"), "help": "power-law (default), log-linear or constant"}}
_CONDITION = {"condition": {"choices": ("auto", "counts", "minimal"), "help": "what the exact test holds fixed"}}
_EFFECTS = ("abao", "agan", "ara1", "arainf")
_VIRTUAL_AGE = {
    "intensity": {"choices": ("plp", "llp"), "help": "power-law (default) or log-linear"},
    "cm": {"choices": _EFFECTS, "help": "the effect of corrective maintenance (default: arainf)"},
    "pm": {"choices": _EFFECTS, "help": "the effect of preventive maintenance (default: arainf)"},
}

MODELS = {
    "weibull": Model("WeibullGOF", "lifetimes", "Weibull lifetimes", _SHAPE | ROUNDED),
    "exponential": Model("ExponentialGOF", "lifetimes", "a constant failure rate", _SCALE | ROUNDED),
    "lognormal": Model("LognormalGOF", "lifetimes", "lifetimes whose logarithms are normal", ROUNDED),
    "log-logistic": Model("LogLogisticGOF", "lifetimes", "like the lognormal law, with heavier tails", ROUNDED),
    "gamma": Model("GammaGOF", "lifetimes", "a failure rate that levels off", ROUNDED),
    "normal": Model("NormalGOF", "lifetimes", "lifetimes spread evenly about their mean", ROUNDED),
    "gumbel": Model("GumbelGOF", "lifetimes", "the smallest extreme value: steep wear-out", ROUNDED),
    "weibull3": Model("Weibull3GOF", "lifetimes", "Weibull lifetimes after a failure-free period", ROUNDED),
    "geometric": Model("GeometricGOF", "counts", "a constant chance of failure per demand", _START | _P),
    "discrete-weibull": Model("DiscreteWeibullGOF", "counts", "demands to failure, with ageing or its reverse", _START),
    "beta-geometric": Model("BetaGeometricGOF", "counts", "demands to failure of units that differ", _START),
    "negative-binomial": Model(
        "NegativeBinomialGOF",
        "counts",
        "Poisson counts of units that differ, or successes before the r-th failure",
        _R | _EXPOSURE,
    ),
    "binomial": Model("BinomialGOF", "counts", "failures in a known number of trials", _TRIALS),
    "poisson": Model("PoissonGOF", "counts", "events at a constant rate", _EXPOSURE),
    "power-series": Model("PowerSeriesGOF", "counts", "any power series law of counts", _COEFFICIENTS),
    "nhpp": Model("NHPPGOF", "history", "repairs that leave a system as bad as old", _NHPP | _STEP),
    "ara1-llp": Model(
        "ARA1LLPGOF", "history", "log-linear wear, set back by preventive maintenance", _CONDITION | _STEP
    ),
    "virtual-age": Model(
        "VirtualAgeGOF", "history", "imperfect corrective and preventive maintenance", _VIRTUAL_AGE | _STEP
    ),
}
