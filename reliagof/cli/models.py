"""The models that have a sub-command, and the flags of their own."""

import argparse
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import reliagof


@dataclass(frozen=True)
class Model:
    """A sub-command."""

    class_name: str
    kind: str
    """What its file holds: "lifetimes", "counts" or "history"."""
    help: str
    flags: Mapping[str, Mapping[str, Any]] = field(default_factory=dict)
    """For each argument of the class, the keywords of ``add_argument``. A flag left out keeps its default."""

    def add_arguments(self, parser: argparse.ArgumentParser) -> None:
        group = parser.add_argument_group("the model")
        for name, keywords in self.flags.items():
            group.add_argument(f"--{name}", **keywords)

    def build(self, args: argparse.Namespace, **settings: Any) -> Any:
        """The estimator that the parsed flags describe."""
        own = {name: getattr(args, name) for name in self.flags if getattr(args, name) is not None}
        return getattr(reliagof, self.class_name)(**own, **settings)


_RESOLUTION = {"resolution": {"type": float, "metavar": "STEP", "help": "the step to which the times were rounded"}}
_SCALE = {"scale": {"type": float, "metavar": "MEAN", "help": "a mean life known in advance, to be tested too"}}

MODELS = {
    "exponential": Model("ExponentialGOF", "lifetimes", "a constant failure rate", _SCALE | _RESOLUTION),
    "weibull": Model("WeibullGOF", "lifetimes", "Weibull lifetimes", _RESOLUTION),
}
