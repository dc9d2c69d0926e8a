"""The library's advice names classes and arguments. Here it names sub-commands and flags."""

import re
from dataclasses import replace
from typing import Any

from reliagof.cli.models import MODELS

_COMMANDS = {model.class_name: name for name, model in MODELS.items()}
# A class whose method is called has no equal on the command line.
_CLASS = re.compile(rf"\b({'|'.join(_COMMANDS)})\b(?:\(([^()]*)\))?(?!\(|\.\w)")
_ARGUMENT = re.compile(r"\b(intensity|method|condition)='(\w+)'(?:( or )'(\w+)')?")


def in_commands(text: str) -> str:
    """As in "try `reliagof virtual-age --cm agan`" for "try VirtualAgeGOF(cm='agan')"."""

    def command(match: re.Match[str]) -> str:
        flags = (f"--{name} {value}".strip() for name, value in re.findall(r"(\w+)='?(\w*)", match[2] or ""))
        return f"`{' '.join(['reliagof', _COMMANDS[match[1]], *flags])}`"

    return _ARGUMENT.sub(r"--\1 \2\3\4", _CLASS.sub(command, text)).replace(" compare()", " --compare")


def reworded(outcome: Any) -> Any:
    """The same result or report, with its advice in commands."""
    from reliagof.core.report import GOFReport

    if not isinstance(outcome, GOFReport):
        return _reworded(outcome)
    adjusted = list(outcome.pvalues_adjusted.values())
    skipped = {label: in_commands(reason) for label, reason in outcome.skipped.items()}
    return GOFReport(list(map(_reworded, outcome.values())), adjusted, skipped=skipped, aliases={})


def _reworded(result: Any) -> Any:
    return replace(
        result,
        diagnosis=in_commands(result.diagnosis),
        warnings=tuple(map(in_commands, result.warnings)),
        notes=tuple(map(in_commands, result.notes)),
    )
