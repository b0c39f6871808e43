"""A setup with a few free settings, and goals for its mean result."""

from dataclasses import dataclass, field

from imfea.exploring.setup import Setup
from imfea.search.settings.declared import NAMES, SETTINGS
from imfea.search.settings.descriptions import quoted_title, value_title


@dataclass(frozen=True)
class Challenge:
    name: str  # in an address
    title: str
    start: Setup = field(hash=False)
    free: tuple[str, ...]
    goals: tuple[float, ...]  # the easiest first
    idea: str = ""

    def goals_met(self, mean: float) -> int:
        return sum(mean <= goal for goal in self.goals)

    def _off_its_control(self, name: str, value: object) -> bool:
        """An address can hold what no slider reaches."""
        numbers = [one for one in SETTINGS[name].offered if not isinstance(one, str)]
        numbers += [getattr(self.start.settings(), name)] * bool(numbers)
        is_number = isinstance(value, int | float)
        return callable(value) or bool(
            numbers and is_number and not min(numbers) <= value <= max(numbers)
        )

    def breaches(self, setup: Setup) -> list[str]:
        """Clauses on why this setup is no answer. The seed is free, as the mean ignores it."""
        start, words = self.start, self.start.words
        if (setup.instance, setup.own_words) != (start.instance, start.own_words):
            return [f"the instance must be {start.instance}"]
        if setup.algorithm != start.algorithm:
            return [f"the algorithm must be {start.algorithm}"]
        given, fixed = setup.settings(), start.settings()
        found = ["the run must not be improved afterwards"] * bool(setup.improve)
        for name in NAMES:
            value, usual = getattr(given, name), getattr(fixed, name)
            if name in self.free and self._off_its_control(name, value):
                found.append(f"{quoted_title(name)} is past the end of its control")
            elif name not in (*self.free, "seed") and value != usual:
                found.append(f"{quoted_title(name)} is fixed at {value_title(name, usual, words)}")
        return found
