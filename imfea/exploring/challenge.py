"""A setup with a few free settings, and goals for its mean result."""

from dataclasses import dataclass, field

from imfea.exploring.fitting import IN_PARTS
from imfea.exploring.setup import Setup
from imfea.search.settings.declared import NAMES, SETTINGS, Settings
from imfea.search.settings.descriptions import quoted_title, value_title

TABU_WORK = ("tabu_depth", "deep_every")  # no budget of a challenge counts it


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
        setting, numbers = SETTINGS[name], int | float
        if not (setting.limits and setting.offered and isinstance(value, numbers)):
            return callable(value)
        spread = setting.spread if "per_island" in self.free else ()
        reached = (*setting.offered, *spread, *self.start.settings().values_of(name))
        ends = [one for one in reached if isinstance(one, numbers)]
        return not min(ends) <= value <= max(ends)

    def _breach(self, name: str, given: Settings) -> str:
        """`at` and `per_island` can hold other settings, so the values in them count too."""
        fixed, title = self.start.settings(), quoted_title(name)
        usual = getattr(fixed, name)
        if name in IN_PARTS:
            is_kept = name in self.free or getattr(given, name) == usual
            return "" if is_kept else f"{title} is fixed"
        new = given.values_of(name) - fixed.values_of(name)
        may_differ = (
            "per_island" in self.free and name in given.per_island and name not in TABU_WORK
        )
        if name in self.free or may_differ:
            is_off = any(self._off_its_control(name, value) for value in new)
            return f"{title} is past the end of its control" * is_off
        if getattr(given, name) == usual and not new:
            return ""
        shown = value_title(name, usual, self.start.words)
        return f"{title} is fixed" + f" at {shown}" * bool(shown)

    def breaches(self, setup: Setup) -> list[str]:
        """Clauses on why this setup is no answer. The seed is free, as the mean ignores it."""
        start = self.start
        if (setup.instance, setup.own_words) != (start.instance, start.own_words):
            return [f"the instance must be {start.instance}"]
        if setup.algorithm != start.algorithm:
            return [f"the algorithm must be {start.algorithm}"]
        given = setup.settings()
        found = ["the run must not be improved afterwards"] * bool(setup.improve)
        found += filter(None, (self._breach(name, given) for name in NAMES if name != "seed"))
        if not found and given.uncounted_work not in ("", start.settings().uncounted_work):
            found.append(f"{given.uncounted_work} is work that the budget does not count")
        return found
