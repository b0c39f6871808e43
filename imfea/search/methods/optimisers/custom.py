"""Users' own optimisers, which work on keys from 0 to 1 as swarms do."""

from contextlib import closing, suppress
from typing import Any

import numpy as np

from imfea.search.engine.archipelago import Archipelago
from imfea.search.engine.compiled.types import Flags, Floats, Indices, Integers
from imfea.search.engine.individual import store
from imfea.search.engine.operators import Workspace, from_keys, graft
from imfea.search.engine.population import Islands, Population
from imfea.search.methods.custom.evaluating import Evaluate, Halted
from imfea.search.methods.custom.island import ranked_rows, view_of, when, write_keys
from imfea.search.methods.factors.context import Context, context_kernel
from imfea.search.methods.protocols import Optimiser
from imfea.usercode.calling import Caller, Unexpected, numbers_in

MOST_IDLE_GENERATIONS = 1_000
_DISTANCES_AT_ONCE = 2**18


@context_kernel
def _score(
    workspace: Workspace,
    context: Context | None,
    keys: Floats,
    scored: Population,
    islands: Islands,
    begin: int,
    end: int,
    tiebreak: float,
) -> None:
    for row in range(begin, end):
        from_keys(workspace, keys[row])
        if context is not None:
            graft(workspace, context.genes, context.holds[scored.island[row]])
        store(workspace, scored, islands, row, tiebreak, False)


def _checked_keys(given: Any, length: int, what: str) -> Floats:
    keys = np.array(numbers_in(given, what), np.float64, order="C")
    if keys.ndim != 2 or keys.shape[1] != length:
        raise Unexpected(f"{what} has the shape {keys.shape}, and each row needs {length} keys")
    if keys.size and not (keys.min() >= 0 and keys.max() <= 1):
        outside = keys[~((keys >= 0) & (keys <= 1))][0]
        raise Unexpected(f"{what} holds {outside}, and keys are from 0 to 1 (np.clip can help)")
    return keys


def _nearest(keys: Floats, others: Floats) -> Integers:
    """For each row of keys, the position of the closest of the others."""
    squares, size = (others**2).sum(axis=1), max(_DISTANCES_AT_ONCE // len(others), 1)
    parts = (keys[begin : begin + size] for begin in range(0, len(keys), size))
    return np.concatenate([(squares - 2 * part @ others.T).argmin(axis=1) for part in parts])


class _Evaluate(Evaluate):
    """The `evaluate` of one call. It counts every point, and remembers what each came to."""

    def __init__(self, world: Archipelago, island: int) -> None:
        super().__init__(world)
        self._island = island
        self.known: dict[bytes, tuple[Population, int]] = {}  # by keys: where it is stored

    def __call__(self, keys: Any) -> Any:
        """The fitness of each row of keys. A single row gives a single number."""
        what = "what evaluate was given"
        given = numbers_in(keys, what)
        if not given.size:
            return np.zeros(0)
        rows = given[None] if given.ndim == 1 else given
        with self._turn():
            scores = self.score(_checked_keys(rows, self._world.problem.keys, what))
        scores = self._world.shown(scores)
        return scores if given.ndim == 2 else scores.item()

    def score(self, keys: Floats) -> Floats:
        world, count = self._world, self._allowed(len(keys))
        scored = world.problem.population(count, terms=world.population.terms.shape[1] > 0)
        scored.island[:] = self._island
        arrays, tiebreak = (world.context, keys, scored, world.islands), float(-world.generation)

        def task(worker: int, begin: int, end: int) -> None:
            _score(world.workspaces[worker], *arrays, begin, end, tiebreak)

        done = world.pool.run(task, count, 2 * world.problem.child_seconds)
        if world.pending:
            done = len(costs := world.pending.evaluate(scored.genes[:done]))
            scored.cost[:done] = scored.score[:done] = costs
        world.ledger.count_on(self._island, done)
        world.consider(scored if done == count else scored.part(slice(done)))
        if done < len(keys):
            raise Halted
        if world.own_ranking:
            scored.score[:] = world.own_ranking.scores_of_guests(world, self._island, scored)
        self.known.update((row.tobytes(), (scored, at)) for at, row in enumerate(keys))
        return scored.score.copy()


class CustomOptimiser(Optimiser[Archipelago]):
    """Keeps the keys that a function returned, as many keys can stand for one solution."""

    kept = ("keys",)

    def __init__(self, world: Archipelago, islands: Flags) -> None:
        self.islands, self.callers = islands, world.settings.callers_by_island("optimiser")
        self.keys = np.zeros((world.settings.individuals, world.problem.keys))
        self._last_worked = (-1, 0)  # the run's evaluations, and the generation that reached them

    def advance(self, world: Archipelago) -> None:
        with suppress(Halted):
            for island, caller in enumerate(self.callers):
                if caller:
                    self._step(world, island, caller, _Evaluate(world, island))
        self._require_progress(world)

    def _step(self, world: Archipelago, island: int, caller: Caller, evaluate: _Evaluate) -> None:
        rows = ranked_rows(world, island)
        view = view_of(world, island, rows)
        view.keys = self.keys[rows]
        with closing(evaluate):
            answer = caller.call(when(world, island), view, evaluate, world.generator(island))
        try:
            keys = _checked_keys(answer, world.problem.keys, "the answer")
            if len(keys) != len(rows):
                raise Unexpected(f"it has {len(keys)} rows, for an island of {len(rows)}")
        except Unexpected as problem:
            raise caller.wrong_answer(when(world, island), problem) from None
        self._take(world, rows, keys, evaluate)

    def _take(self, world: Archipelago, rows: Indices, keys: Floats, evaluate: _Evaluate) -> None:
        """Whoever was returned unchanged stays where it is. The new ones take the other rows."""
        old_keys, before = self.keys[rows], world.population.part(rows)
        unclaimed: dict[bytes, list[int]] = {}
        for place, own in enumerate(old_keys):
            unclaimed.setdefault(own.tobytes(), []).append(place)
            evaluate.known[own.tobytes()] = (before, place)
        new = []
        for at, own in enumerate(keys):
            if places := unclaimed.get(own.tobytes()):
                places.pop(0)
            else:
                new.append(at)
        if not new:
            return
        keys, freed = keys[new], rows[sorted(one for left in unclaimed.values() for one in left)]
        if unscored := {own.tobytes(): own for own in keys if own.tobytes() not in evaluate.known}:
            evaluate.score(np.array(list(unscored.values())))
        for row, own in zip(freed.tolist(), keys, strict=True):
            world.population.put(row, *evaluate.known[own.tobytes()])
        self.keys[freed] = keys
        # A function does not name parents, so the most similar old individual stands in for them.
        brood, born = world.brood, slice(world.born, world.born + len(freed))
        brood.child[born], brood.from_mother[born] = freed, 1.0
        brood.mother[born] = brood.father[born] = rows[_nearest(keys, old_keys)]
        world.born = born.stop

    def _require_progress(self, world: Archipelago) -> None:
        """A budget of evaluations would never run out."""
        if world.evaluations != self._last_worked[0]:
            self._last_worked = (world.evaluations, world.generation)
        is_idle = world.generation - self._last_worked[1] >= MOST_IDLE_GENERATIONS
        if is_idle and not world.settings.ends_without_evaluations:
            raise next(filter(None, self.callers)).error(
                when(world),
                f"has made no new point for {MOST_IDLE_GENERATIONS:,} generations, so its budget "
                "would never be spent; give a number of generations too",
            )

    def adopt(self, world: Archipelago, rows: Integers, anew: bool) -> None:
        own = rows[self.islands[world.population.island[rows]]]
        keys = self.keys[own]
        write_keys(world.workspaces[0], world.population.genes[own], keys)
        self.keys[own] = keys
