"""The decisions that an algorithm makes. `registry.py` lists the variants of each.

A variant names in `kept` the attributes that a resumed run needs back.
"""

from typing import ClassVar, Protocol, TypeVar

from numpy.typing import NDArray

from imfea.search.engine.compiled.types import Flags, Floats, Integers
from imfea.search.engine.population import Population

# Always the Archipelago, which holds these methods and so imports this module.
World = TypeVar("World", contravariant=True)


class Optimiser(Protocol[World]):
    """What some islands run. It is made from the world and a flag for each island."""

    kept: ClassVar[tuple[str, ...]] = ()

    def advance(self, world: World) -> None:
        """Add a generation of its islands to the brood, and raise it. The islands are ranked."""

    def adopt(self, world: World, rows: Integers, anew: bool) -> None:
        """These rows have changed by other means: into new individuals, or only in context."""
        return None


class OwnRanking(Protocol[World]):
    """Scores that only Python can work out."""

    def rank(self, world: World) -> None:
        """Score and order every island's residents."""

    def scores_of_guests(self, world: World, island: int, guests: Population) -> Floats:
        """As they would be if these joined the island."""

    def keep_the_better(self, world: World, rows: NDArray, holders: Population) -> NDArray:
        """Give each row back to its holder, if its child is worse. Returns the other rows."""


class MigrationPolicy(Protocol[World]):
    """Who leaves, and who is replaced. It is made from the world."""

    def send(self, world: World) -> None:
        """Migrate along `world.links`, and note it in `world.migrants` and `world.arrived_from`."""


class Topology(Protocol[World]):
    """Which islands are linked. It is made from the world, and the links that the settings give."""

    kept: ClassVar[tuple[str, ...]] = ()
    links: Flags  # from × to
    has_links: bool  # whether it can have any

    def before_migration(self, world: World) -> None: ...


class RateRule(Protocol[World]):
    """How `world.rates` change. It is made from the world, and may follow what happens there."""

    kept: ClassVar[tuple[str, ...]] = ()
    link_rates: Floats  # from × to; one row serves every sender

    def adapt(self, world: World) -> None: ...

    def before_breeding(self, world: World) -> None:
        return None

    def after_breeding(self, world: World) -> None:
        return None

    def after_migration(self, world: World) -> None:
        return None

    def forget(self, rows: NDArray) -> None:
        """These rows hold new individuals that were not bred."""
        return None


class Cooperation(Protocol[World]):
    """What an individual's fitness owes to the other islands."""

    draws_afresh: bool  # whether sharing also replaces each island's second worst

    def after_founding(self, world: World) -> None: ...

    def before_sharing(self, world: World) -> None: ...

    def after_migration(self, world: World) -> None: ...
