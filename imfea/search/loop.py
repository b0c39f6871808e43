"""IM-FEA. Every algorithm runs this loop; its settings switch phases on and off."""

from collections.abc import Callable

from imfea.search.engine.archipelago import Archipelago
from imfea.search.engine.stop import StopRules
from imfea.search.phases.adapt import adapt
from imfea.search.phases.change import change
from imfea.search.phases.compete import compete
from imfea.search.phases.initialise import initialise
from imfea.search.phases.migrate import migrate
from imfea.search.phases.optimise import optimise
from imfea.search.phases.share import share

Observer = Callable[[str, Archipelago], None]

PLAIN = (optimise, migrate, adapt)
COMPETING = (optimise, compete, share, migrate, adapt)


def nobody(phase: str, world: Archipelago) -> None:
    """The observer of a run that needs none."""


def evolve(world: Archipelago, observe: Observer = nobody) -> str:
    """Run until a stop rule fires, and return its reason. `observe` sees the end of each phase."""
    stop = StopRules(world.settings)

    if not world.improvements:  # a resumed run has its population
        initialise(world)
        observe("found", world)
    while not (reason := stop(world)):
        world.next_generation()
        if world.generation - 1 in world.planned.at:
            change(world)
            observe("change", world)
        for phase in COMPETING if world.competes_now else PLAIN:
            phase(world)
            observe(phase.__name__, world)
    return reason
