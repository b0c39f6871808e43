"""Users' own choices in a migration: who is copied, whom they replace, and the links."""

from collections.abc import Collection, Mapping
from numbers import Integral
from typing import Any

import numpy as np

from imfea.search.engine.archipelago import Archipelago
from imfea.search.engine.compiled.types import Flags, Integers
from imfea.search.methods.custom.island import (
    Newcomers,
    every_island,
    ranked_rows,
    scores_on,
    view_of,
    when,
)
from imfea.usercode.calling import Caller, Unexpected, in_order, shown, whole_numbers_in

ORIGINAL, PLACE = range(2)  # the rows of a plan, which has a column for each copy


def _listed(answer: Any) -> list[Any]:
    is_scalar_array = isinstance(answer, np.ndarray) and not answer.ndim
    if not isinstance(answer, Collection) or isinstance(answer, str | Mapping) or is_scalar_array:
        raise Unexpected(f"{shown(answer)} is not a list")
    return answer.tolist() if isinstance(answer, np.ndarray) else list(answer)


def _positions(answer: list[Any], count: int, size: int) -> Integers:
    if len(answer) != count:
        raise Unexpected(f"the list has the length {len(answer)}, and not {count}")
    positions = whole_numbers_in(answer, "the list", count)
    for position in positions.tolist():
        if not 0 <= position < size:
            raise Unexpected(f"it names position {position}, and the island has 0 to {size - 1}")
    return positions


def _groups(keys: Integers) -> dict[int, list[int]]:
    """The places of each value."""
    groups: dict[int, list[int]] = {}
    for place, key in enumerate(keys.tolist()):
        groups.setdefault(key, []).append(place)
    return groups


def choose_migrants(
    world: Archipelago, caller: Caller, plan: Integers, rng: np.random.Generator
) -> None:
    """Asks once for each link that carries someone."""
    homes, count = world.population.island[plan], len(world.rates)
    for link, copies in _groups(homes[ORIGINAL] * count + homes[PLACE]).items():
        source = link // count
        rows, moment = ranked_rows(world, source), when(world, source)
        answer = caller.call(moment, view_of(world, source, rows), len(copies), rng)
        try:
            plan[ORIGINAL, copies] = rows[_positions(_listed(answer), len(copies), len(rows))]
        except Unexpected as problem:
            raise caller.wrong_answer(moment, problem) from None


def _newcomers(world: Archipelago, island: int, originals: Integers) -> tuple[Newcomers, Integers]:
    scores = scores_on(world, island, originals)
    order = scores.argsort(kind="stable")
    individuals = world.population.part(originals[order])
    newcomers = Newcomers(world, island, individuals, world.shown(scores[order]))
    newcomers.origins = world.population.island[originals[order]] + 1
    return newcomers, originals[order]


def choose_places(
    world: Archipelago, caller: Caller, plan: Integers, rng: np.random.Generator
) -> Integers:
    """Asks once for each island that receives someone. Of two in one place, the better stays."""
    taken: dict[int, int] = {}  # by place: the original
    for island, copies in _groups(world.population.island[plan[PLACE]]).items():
        newcomers, originals = _newcomers(world, island, plan[ORIGINAL, copies])
        rows, moment = ranked_rows(world, island), when(world, island)
        answer = caller.call(moment, view_of(world, island, rows), newcomers, rng)
        try:
            given = _listed(answer)
            positions = [0 if one is None else one for one in given]
            places = rows[_positions(positions, len(copies), len(rows))].tolist()
        except Unexpected as problem:
            raise caller.wrong_answer(moment, problem) from None
        for one, place, original in zip(given, places, originals.tolist(), strict=True):
            if one is not None:
                taken.setdefault(place, original)
    return np.array([list(taken.values()), list(taken)], np.int64)


def _links(answer: Any, count: int) -> Flags:
    links = np.zeros((count, count), bool)
    for pair in _listed(answer):
        ends = in_order(pair)
        are_whole = all(isinstance(one, Integral) and not isinstance(one, bool) for one in ends)
        if len(ends) != 2 or not are_whole:
            raise Unexpected(f"{shown(pair)} is not a pair of whole numbers")
        source, target = map(int, ends)
        if not (1 <= source <= count and 1 <= target <= count):
            raise Unexpected(f"it links {source} to {target}, and the islands are 1 to {count}")
        if source == target:
            raise Unexpected(f"it links island {source} to itself")
        links[source - 1, target - 1] = True
    return links


def choose_links(world: Archipelago) -> Flags:
    caller, count = world.settings.caller("topology"), len(world.rates)
    assert caller is not None
    answer = caller.call(when(world), every_island(world), world.generator(count))
    try:
        return _links(answer, count)
    except Unexpected as problem:
        raise caller.wrong_answer(when(world), problem) from None
