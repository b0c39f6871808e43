"""Topologies at work: those that stay as they are, and those that are chosen before migrating."""

from collections.abc import Callable

import numpy as np

from imfea.search.engine.archipelago import Archipelago
from imfea.search.engine.compiled.decorators import brief, kernel
from imfea.search.engine.compiled.randomness import below
from imfea.search.engine.compiled.types import Flags, Integers, Stream
from imfea.search.methods.protocols import Topology


@kernel
@brief
def _link_in_a_cycle(stream: Stream, following: Integers, links: Flags) -> None:
    """By Sattolo's shuffle, which makes every cycle through all islands equally likely."""
    for island in range(1, len(following)):
        other = below(stream, island)
        following[island] = following[other]
        following[other] = island
    for island in range(len(following)):
        links[island, following[island]] = True


def random_cycle(world: Archipelago) -> Flags:
    """So every island sends to one other, and hears from one."""
    count = len(world.rates)
    links = np.zeros((count, count), bool)
    _link_in_a_cycle(world.streams[count], np.zeros(count, np.int64), links)
    return links


class Fixed(Topology[Archipelago]):
    def __init__(self, world: Archipelago, links: Flags) -> None:
        self.links, self.has_links = links, bool(links.any())

    def before_migration(self, world: Archipelago) -> None:
        """Nothing changes."""


class Changing(Topology[Archipelago]):
    """A link that `at` has cut stays cut, whatever is chosen."""

    kept = ("links",)
    links: Flags

    def __init__(
        self, choose: Callable[[Archipelago], Flags], world: Archipelago, allowed: Flags
    ) -> None:
        self.choose, self.allowed, self.has_links = choose, allowed, bool(allowed.any())
        earlier = getattr(world, "topology", None)
        self.links = earlier.links & allowed if isinstance(earlier, Changing) else allowed & False

    def before_migration(self, world: Archipelago) -> None:
        self.links = self.choose(world) & self.allowed
        source, target = np.nonzero(self.links)
        world.ledger.note_links(world.generation, source - target)
