"""A user's own scores. They may depend on the whole island, so a guest is scored among it."""

import numpy as np
from numpy.typing import NDArray

from imfea.search.engine.archipelago import Archipelago
from imfea.search.engine.population import Population
from imfea.search.methods.custom.island import Island, when
from imfea.usercode.calling import Caller, Unexpected, numbers_in


def _checked_scores(answer: object, size: int) -> NDArray:
    scores = numbers_in(answer, "the answer").astype(np.float64)
    if scores.shape != (size,):
        raise Unexpected(f"the answer has the shape {scores.shape}, for an island of {size}")
    if not np.isfinite(scores).all():
        raise Unexpected(f"the answer holds {scores[~np.isfinite(scores)][0]}")
    return scores


class CustomRanking:
    def __init__(self, caller: Caller) -> None:
        self.caller = caller

    def _scores(self, world: Archipelago, island: int, group: Population) -> NDArray:
        """The function sees the group in the order of its objective, as it has no scores yet."""
        order, moment = np.lexsort((group.tiebreak, group.cost)), when(world, island)
        view = Island(world, island, group.part(order), world.instance.value(group.cost[order]))
        answer = self.caller.call(moment, view)
        try:
            return _checked_scores(answer, len(order))[order.argsort()]
        except Unexpected as problem:
            raise self.caller.wrong_answer(moment, problem) from None

    def _beside(
        self, world: Archipelago, island: int, guests: Population
    ) -> tuple[NDArray, NDArray]:
        """The residents' scores, by row, and the guests'."""
        rows = np.flatnonzero(world.population.island == island)
        scores = self._scores(world, island, world.population.part(rows).joined(guests))
        by_row = np.zeros(len(world.population.island))
        by_row[rows] = scores[: len(rows)]
        return by_row, scores[len(rows) :]

    def rank(self, world: Archipelago) -> None:
        population, islands = world.population, world.islands
        for island in range(len(islands.size)):
            stretch = slice(*islands.first[island : island + 2])
            rows = islands.residents[stretch]
            scores = population.score[rows] = self._scores(world, island, population.part(rows))
            islands.ranking[stretch] = rows[np.lexsort((population.tiebreak[rows], scores))]

    def scores_of_guests(self, world: Archipelago, island: int, guests: Population) -> NDArray:
        return self._beside(world, island, guests)[1]

    def keep_the_better(self, world: Archipelago, rows: NDArray, holders: Population) -> NDArray:
        is_worse = np.zeros(len(rows), bool)
        for island in np.unique(holders.island).tolist():
            here = holders.island == island
            children, theirs = self._beside(world, island, holders.part(here))
            is_worse[here] = children[rows[here]] > theirs
        for own, earlier in zip(world.population, holders, strict=True):
            own[rows[is_worse]] = earlier[is_worse]
        return rows[~is_worse]
