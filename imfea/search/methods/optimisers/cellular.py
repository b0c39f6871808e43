"""The cellular model: every individual has a place, and mates only with its neighbours."""

from imfea.search.engine.archipelago import Archipelago
from imfea.search.engine.compiled.decorators import helper, kernel
from imfea.search.engine.compiled.randomness import below, random_bits
from imfea.search.engine.compiled.types import Flags, Floats, Integers
from imfea.search.engine.population import Brood, Islands, residents_of
from imfea.search.engine.reproduction import reproduce
from imfea.search.methods.protocols import Optimiser
from imfea.search.settings.methods import LATTICES

USUAL_TOURNAMENT = 2  # at `tournament=0`, as a neighbourhood has no better half
_ITSELF, _LEFT, _RIGHT, _ABOVE, _BELOW = range(5)


@helper
def _neighbour(cell: int, way: int, cells: int, columns: int) -> int:
    """Each row and each column wraps round at its own length, as the last row may be short."""
    row, column = cell // columns, cell % columns
    if way in (_LEFT, _RIGHT):
        length = min(columns, cells - row * columns)
        column = (column + (1 if way == _RIGHT else length - 1)) % length
    elif way != _ITSELF:
        length = (cells - column + columns - 1) // columns
        row = (row + (1 if way == _BELOW else length - 1)) % length
    return row * columns + column


@kernel
def _pair_up(
    islands: Islands,
    score: Floats,
    brood: Brood,
    columns: Integers,
    tournaments: Integers,
    chosen: Flags,
    first: int,
) -> int:
    """A tournament among a cell and its neighbours gives the mother, and the cell is the father."""
    index = first
    for island in range(len(chosen)):
        cells, stream = residents_of(islands, island), islands.streams[island]
        ways = _BELOW + 1 if columns[island] < len(cells) else _RIGHT + 1
        for cell in range(len(cells) if chosen[island] else 0):
            mother = cells[cell]
            for entrant in range(tournaments[island] or USUAL_TOURNAMENT):
                other = cells[_neighbour(cell, below(stream, ways), len(cells), columns[island])]
                if entrant == 0 or score[other] < score[mother]:
                    mother = other
            brood.child[index] = brood.father[index] = cells[cell]
            brood.mother[index], brood.elitist[index] = mother, True
            brood.streams[index, 0] = random_bits(stream)
            index += 1
    return index - first


class Cellular(Optimiser[Archipelago]):
    """All cells breed at once. A child takes its father's place if it is no worse."""

    def __init__(self, world: Archipelago, islands: Flags) -> None:
        self.islands = islands

    def advance(self, world: Archipelago) -> None:
        columns = LATTICES[world.settings.lattice].columns(world.islands.size)
        world.parents = world.population.genes.copy()
        how = (columns, world.breeding.tournament, self.islands, world.born)
        reproduce(world, _pair_up(world.islands, world.population.score, world.brood, *how))
