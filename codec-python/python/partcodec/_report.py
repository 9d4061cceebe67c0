"""How what was written differs from its source."""

from dataclasses import dataclass
from typing import Any

from ._errors import LossWarning, warn


@dataclass(frozen=True)
class Change:
    """One line of a report.

    Attributes:
        kind: What happened, such as "Rounded", "Dropped" or "Renamed".
        names: The source's columns, table or metadata key that it happened to.
        table: The source's table that these columns are in.
        text: The same in words.
        is_loss: Whether information was lost, so that a strict write would have refused.
    """

    kind: str
    names: list[str]
    table: str | None
    text: str
    is_loss: bool

    def __str__(self) -> str:
        return self.text


@dataclass(frozen=True)
class Report:
    """What a write or a conversion did. It prints a line for each change.

    Attributes:
        changes: Each change once, in the order in which they first happened.
        frames: The frames that were written.
        skipped: The frames that a resumed conversion found finished.
    """

    changes: list[Change]
    frames: int
    skipped: int

    @property
    def is_lossy(self) -> bool:
        """Whether any information was lost."""
        return any(change.is_loss for change in self.changes)

    def __str__(self) -> str:
        return "\n".join(change.text for change in self.changes)


def announce(fields: dict[str, Any]) -> Report:
    """Makes the report, and warns of what nobody should have to look for in it."""
    report = Report([Change(**change) for change in fields["changes"]], fields["frames"], fields["skipped"])
    for change in report.changes:
        if change.is_loss:
            warn(change.text, LossWarning)
        elif change.kind in ("PassedOver", "IdsRepeated"):
            warn(change.text)
    return report
