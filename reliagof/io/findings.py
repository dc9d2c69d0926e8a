"""What the reader has to tell: the choices that it made, and what it could not settle."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field

Remedy = tuple[str, str]
"""What may be true, as in "it is a total", and what to do then, as in "use ..."."""


@dataclass
class Findings:
    """A note tells a choice, a warning that the reading may be wrong, and a doubt that it probably is.

    After a doubt the reader goes on with its best guess, so that one refusal can list every doubt.
    """

    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    doubts: list[str] = field(default_factory=list)
    margins: list[str] = field(default_factory=list)
    """The titles and footnotes around the table."""

    @contextmanager
    def refusing(self) -> Iterator[None]:
        """Refuse the file at the end of the block, if a doubt was raised in it."""
        try:
            yield
        except ValueError:
            # An error that follows a guess may be the guess's fault.
            if not self.doubts:
                raise
        if self.doubts:
            first, *others = texts = list(dict.fromkeys(self.doubts + self.warnings))
            numbered = (f"({number}) {text}" for number, text in enumerate(texts, 1))
            raise ValueError(" ".join([f"{len(texts)} things are in doubt.", *numbered]) if others else first)


def advise(*remedies: Remedy) -> str:
    """One sentence, without its full stop, that gives each remedy with the condition under which it is right."""
    return "I" + "; ".join(f"if {condition}, {action}" for condition, action in remedies)[1:]
