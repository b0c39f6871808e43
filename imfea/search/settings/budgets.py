"""The budget that a search plans by. A run that is made longer keeps its earlier ones."""

from numbers import Real
from typing import Any, NamedTuple

from imfea.base.errors import InputError, quoted
from imfea.search.settings.changes import Changes, changes_of


class Budget(NamedTuple):
    generations: int | None = None
    evaluations: int | None = None
    time_limit: float | None = None

    @property
    def is_counted(self) -> bool:
        return self.generations is not None or self.evaluations is not None

    def until(self, generation: int) -> str:
        """As a part of `paced`, in which 0 is no limit."""
        limits = {name: value for name, value in self._asdict().items() if value}
        return str(Changes({generation: limits or {"generations": 0}}))


def earlier_budgets(given: Any) -> str:
    """The setting `paced`, in its one form."""
    refusal = InputError(f"paced must be such as 200:generations=200, not {quoted(given)}")
    try:
        entries = changes_of(given)
    except InputError:
        raise refusal from None
    for name, value in (part for entry in entries.values() for part in entry.items()):
        if name not in Budget._fields or not (
            isinstance(value, Real) and 0 <= float(value) <= 1e15
        ):
            raise refusal
    return str(entries)
