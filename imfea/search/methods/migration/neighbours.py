"""Drawing one of an island's neighbours."""

from imfea.search.engine.compiled.decorators import helper
from imfea.search.engine.compiled.randomness import below
from imfea.search.engine.compiled.types import Flags, Stream


@helper
def random_neighbour(linked: Flags, stream: Stream) -> int:
    """-1 for an island without neighbours."""
    neighbours = 0
    for island in range(len(linked)):
        neighbours += linked[island]
    wanted, chosen = below(stream, neighbours), 0
    # Counting without branching: `chosen` advances until it has passed `wanted` neighbours.
    for island in range(len(linked)):
        wanted -= linked[island]
        chosen += wanted >= 0
    return chosen if neighbours else -1
