"""How a file was understood."""

from dataclasses import dataclass, field
from typing import Any


@dataclass
class Reading:
    """What does not apply to a file is left empty."""

    format: str = ""
    encoding: str = ""
    sheet: str = ""
    sheets: list[str] = field(default_factory=list)
    instance: str = ""
    instances: list[str] = field(default_factory=list)
    header_row: int | None = None
    columns: list[tuple[str, str]] = field(default_factory=list)  # each title with its role
    layout: str = ""
    unit: str = ""
    unusable: str = ""  # what marks a machine that cannot be used
    sample: list[list[str]] = field(default_factory=list)  # the first rows under the header

    def facts(self) -> dict[str, Any]:
        hidden = ("sample", "sheets", "instances")
        return {k: v for k, v in vars(self).items() if k not in hidden and (v or v == 0)}

    def __str__(self) -> str:
        roles = ", ".join(f"{title} → {role}" for title, role in self.columns)
        facts = self.facts() | ({"columns": roles} if roles else {})
        return "\n".join(f"{name.replace('_', ' '):16}{value}" for name, value in facts.items())
