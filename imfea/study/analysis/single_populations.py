"""The ways in which a plan's islands search, each of which one population can be given."""

from typing import Any, NamedTuple, cast

from imfea.search.settings.declared import SETTINGS, Settings
from imfea.search.settings.methods import OptimiserMethod
from imfea.usercode.functions import name_of


class Way(NamedTuple):
    """An optimiser, and the user's operators that it calls, each with its setting."""

    optimiser: Any
    operators: tuple[tuple[str, Any], ...]

    @property
    def method(self) -> OptimiserMethod:
        return cast(OptimiserMethod, SETTINGS["optimiser"].method(self.optimiser))

    @property
    def has_default_optimiser(self) -> bool:
        return bool(self.optimiser == SETTINGS["optimiser"].default)

    @property
    def names(self) -> list[str]:
        """What a label must say besides the name of its group."""
        method = self.method
        is_clear = self.has_default_optimiser or method.brief == method.group
        optimiser = [] if is_clear else [method.brief or method.title]
        return optimiser + [name_of(function) for _, function in self.operators]


def ways_of(settings: Settings) -> dict[Way, dict[str, Any]]:
    """On any island at any time. Each has its first island's starts, and all else that it reads."""
    ways: dict[Way, dict[str, Any]] = {}
    for stage in settings.stages:
        for island in range(stage.island_count if stage.per_island else 1):
            optimiser = stage.by_island("optimiser")[island]
            names = (*SETTINGS["optimiser"].method(optimiser).reads, "starts")
            read = {name: stage.by_island(name)[island] for name in names}
            operators = tuple((name, value) for name, value in read.items() if callable(value))
            ways.setdefault(Way(optimiser, operators), read)
    return ways
