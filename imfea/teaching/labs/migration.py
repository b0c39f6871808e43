"""Lab 2: a migration policy and an adaptive topology, against a tuned single population."""

from copy import copy
from itertools import cycle
from numbers import Integral
from typing import Any

import numpy as np

from imfea.formats.library import read
from imfea.runs.solve import solve
from imfea.search.methods.custom.island import Island
from imfea.teaching.labs.checking import (
    against_the_rival,
    called,
    concludes,
    listed,
    on_fresh_seeds,
    require,
    unchanged,
)

SHOP = "bicycle-works"
ALIKE = 0.5  # the diversity below which an island gets help
EVALUATIONS = 12_000
_LOWER_WINS = " Lower is better, and in a tie the resident stays."


def _archipelagos(population: int = 20) -> list[list[Island]]:
    """Real islands, early and late in a run."""
    seen: list[list[Island]] = []

    def keep(islands: list[Island], _: Any) -> list[tuple[int, int]]:
        seen.append(islands)
        return []

    solve(
        read(SHOP),
        "im-classic",
        topology=keep,
        migration_interval=1,
        generations=600,
        population=population,
    )
    all_alike = min(seen, key=lambda islands: max(island.diversity for island in islands))
    return [*(seen[at] for at in (0, 5, 15, 30, 60, 120, 190)), all_alike]


def _rng() -> np.random.Generator:
    return np.random.default_rng(1)


def migrants(function: Any) -> None:
    # Islands of several sizes, so that a fixed number cannot stand in for the half.
    islands = [one for size in (20, 9, 40) for one in _archipelagos(size)[0]]
    for count, island in zip(cycle((2, 1, 3)), islands):
        half, distance = len(island) // 2, np.linalg.norm(island.keys - island.keys[0], axis=1)
        chosen = listed(called(function, island, count, _rng()), "positions")
        are_whole = all(isinstance(one, Integral) for one in chosen)
        require(are_whole, "Return positions, which are whole numbers, and not keys or distances.")
        require(len(chosen) == count, f"Asked for {count} migrants, you return {len(chosen)}.")
        require(len(set(chosen)) == count, "You send the same individual twice.")
        require(
            all(0 <= one < half for one in chosen),
            f"You chose {list(map(int, chosen))}, but on an island of {len(island)} the better "
            f"half has the positions 0 to {half - 1}.",
        )
        stays = np.delete(distance[:half], chosen).max()
        are_nearest = distance[chosen].max() <= np.sort(distance[:half])[count - 1]
        hint = (
            "np.argsort puts the smallest first."
            if are_nearest
            else f"Check your distances, and that you look at all {half} of the better half."
        )
        require(
            distance[chosen].min() >= stays - 1e-9,
            f"You send one at a distance of {distance[chosen].min():.2f} from the best, though "
            f"one at {stays:.2f} stays at home. {hint}",
        )


def replaces(function: Any) -> None:
    early, *_, late = _archipelagos()
    ties = copy(early[4])
    ties.fitness = np.full(len(ties), early[5].fitness[-1])
    meetings = ((early[0], late[1]), (late[0], early[1]), (early[2], early[3]), (early[5], ties))
    small = _archipelagos(9)
    for island, guests in (*meetings, (small[0][0], small[-1][1])):
        places = listed(called(function, island, guests, _rng()), "positions and None")
        require(
            len(places) == len(guests),
            f"For {len(guests)} newcomers you return {len(places)} answers. One who is turned "
            "away needs an answer too: None.",
        )
        for at, place in enumerate(places):
            rival = len(island) - 1 - at
            new, old = guests.fitness[at], island.fitness[rival]
            right = rival if new < old else None
            require(
                place is None or (isinstance(place, Integral) and not isinstance(place, bool)),
                f"Each answer is a position or None, and not {place!r}.",
            )
            hint = _LOWER_WINS
            if None not in (place, right):
                hint = " Newcomer 0 meets len(island) - 1, and each next one the resident before."
                hint = " Count from 0, with no negative position." if place < 0 else hint
            require(
                place == right,
                f"Newcomer {at} has the makespan {new:g} and meets resident {rival}, who has "
                f"{old:g}. So the answer is {right}, but yours is {place}.{hint}",
            )


def topology(function: Any) -> None:
    for islands in _archipelagos():
        links = listed(called(function, list(islands), _rng()), "pairs")
        require(all(np.shape(one) == (2,) for one in links), "Each link is a pair: (from, to).")
        diversity = {island.number: island.diversity for island in islands}
        require(
            all(isinstance(end, Integral) and end in diversity for one in links for end in one),
            "Name each island by its `number`, which counts from 1.",
        )
        facts = "The diversities are " + ", ".join(f"{k}: {v:.2f}" for k, v in diversity.items())
        senders = {sender for sender, _ in links}
        for sender, receiver in links:
            require(sender != receiver, f"Island {sender} sends to itself. Leave it out.")
            is_most = diversity[sender] == max(diversity.values()) and len(senders) == 1
            require(is_most, f"Only the most diverse island sends, but {sender} does. {facts}.")
            require(diversity[receiver] < ALIKE, f"Island {receiver} needs no help. {facts}.")
        helped = senders | {receiver for _, receiver in links}
        left = [k for k, v in diversity.items() if v < ALIKE and k not in helped]
        require(not left, f"No link leads to these islands: {left}. {facts}.")


def rival(answer: Any, conclusion: Any) -> None:
    comparison, own, winners = against_the_rival(answer, EVALUATIONS, SHOP)
    unchanged(own, "im-classic")
    concludes(comparison, conclusion, winners)


def challenge(answer: Any, conclusion: Any) -> None:
    comparison, own, winners = against_the_rival(answer, EVALUATIONS, SHOP)
    on_fresh_seeds(comparison)
    require(own.functions, "Your design must use at least one function of your own.")
    concludes(comparison, conclusion, winners)


CHECKS = (migrants, replaces, topology, rival, challenge)
