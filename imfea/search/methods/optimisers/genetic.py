"""The paper's GA: children of the better individuals replace the worse half."""

from imfea.search.engine.archipelago import Archipelago
from imfea.search.engine.compiled.types import Flags
from imfea.search.engine.epoch import Epochs
from imfea.search.engine.reproduction import reproduce
from imfea.search.engine.selection import select
from imfea.search.methods.protocols import Optimiser


class Genetic(Optimiser[Archipelago]):
    def __init__(self, world: Archipelago, islands: Flags) -> None:
        self.islands, self.epochs = islands, Epochs(world) if islands.all() else None

    def advance(self, world: Archipelago) -> None:
        if self.epochs and self.epochs.advance(world):
            return
        genes, breeding = world.population.genes, world.breeding
        # In a tournament, even one who is about to be replaced may breed.
        world.parents = genes.copy() if breeding.has_tournaments else genes
        arrays = (world.islands, world.brood, breeding.tournament, self.islands)
        reproduce(world, select(*arrays, world.born))
