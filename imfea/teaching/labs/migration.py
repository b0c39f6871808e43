"""Lab 2: a migration policy and an adaptive topology, against a tuned single population."""

from copy import copy
from numbers import Integral
from typing import Any

import numpy as np

from imfea.formats.library import read
from imfea.runs.solve import solve
from imfea.search.methods.custom.island import Island
from imfea.study.design import TUNED
from imfea.teaching.labs.checking import (
    called,
    concludes,
    fair_comparison,
    has_tuned_rival,
    require,
)

SHOP = "bicycle-works"
ALIKE = 0.5  # the diversity below which an island gets help
FRESH_SEEDS = 1_001
_LOWER_WINS = " Lower is better, and in a tie the resident stays."


def _archipelagos() -> list[list[Island]]:
    """Real islands, early and late in a run."""
    seen: list[list[Island]] = []

    def keep(islands: list[Island], _: Any) -> list[tuple[int, int]]:
        seen.append(islands)
        return []

    solve(read(SHOP), "im-classic", topology=keep, migration_interval=1, generations=600)
    all_alike = min(seen, key=lambda islands: max(island.diversity for island in islands))
    return [*(seen[at] for at in (0, 5, 15, 30, 60, 120, 190)), all_alike]


def _rng() -> np.random.Generator:
    return np.random.default_rng(1)


def _listed(answer: Any, what: str) -> list[Any]:
    require(np.iterable(answer), f"Return a list of {what}, even if it holds only one.")
    return list(answer)


def migrants(function: Any) -> None:
    for count, (island, *_) in zip((2, 1, 3), _archipelagos(), strict=False):
        half, distance = len(island) // 2, np.linalg.norm(island.keys - island.keys[0], axis=1)
        chosen = _listed(called(function, island, count, _rng()), "positions")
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
        hint = "np.argsort puts the smallest first." if are_nearest else "Check your distances."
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
    for island, guests in meetings:
        places = _listed(called(function, island, guests, _rng()), "positions and None")
        require(
            len(places) == len(guests),
            f"For {len(guests)} newcomers you return {len(places)} answers. One who is turned "
            "away needs an answer too: None.",
        )
        for at, place in enumerate(places):
            rival = len(island) - 1 - at
            new, old = guests.fitness[at], island.fitness[rival]
            right = rival if new < old else None
            is_misplaced = None not in (place, right)
            hint = " Count from 0, with no negative position." if is_misplaced else _LOWER_WINS
            require(
                place == right,
                f"Newcomer {at} has the makespan {new:g} and meets resident {rival}, who has "
                f"{old:g}. So the answer is {right}, but yours is {place}.{hint}",
            )


def topology(function: Any) -> None:
    for islands in _archipelagos():
        links = _listed(called(function, list(islands), _rng()), "pairs")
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


def _against_the_rival(answer: Any, conclusion: Any, first_seed: int) -> Any:
    require(
        not hasattr(answer, "labels") or has_tuned_rival(answer),
        "There is no tuned rival yet. Give one variant, and tuned_rival=True.",
    )
    comparison = fair_comparison(answer, SHOP)
    plan = comparison.study.plan
    require(
        plan.first_seed >= first_seed,
        f"You may have chosen your design on these seeds. Give first_seed={first_seed}.",
    )
    won = {
        one: "one population" if one.startswith(TUNED) else "islands" for one in comparison.labels
    }
    own = plan.trial(list(won.values()).index("islands")).settings
    require(own.island_count > 1, "Your variant needs at least two islands.")
    concludes(comparison, conclusion, won)
    return own


def rival(answer: Any, conclusion: Any) -> None:
    _against_the_rival(answer, conclusion, 0)


def challenge(answer: Any, conclusion: Any) -> None:
    own = _against_the_rival(answer, conclusion, FRESH_SEEDS)
    require(own.functions, "Your design must use at least one function of your own.")


CHECKS = (migrants, replaces, topology, rival, challenge)
