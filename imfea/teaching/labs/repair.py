"""Lab 4: find IM-FEA's stall, name its cause, and rewrite its ranking and its competition."""

from collections.abc import Callable
from copy import copy, deepcopy
from math import isclose
from operator import le, lt
from typing import Any

import numpy as np

from imfea.base.errors import InputError
from imfea.formats.library import read
from imfea.problems.kinds import shop_for
from imfea.problems.shop.genome import Genome
from imfea.problems.shop.instance import Instance
from imfea.runs.solve import solve
from imfea.search.methods.custom.island import Island
from imfea.search.record import stall
from imfea.search.settings.declared import Settings
from imfea.teaching.labs.checking import (
    Wrong,
    against_the_rival,
    called,
    concludes,
    equal,
    fair_comparison,
    on_fresh_seeds,
    one_number,
    require,
    unchanged,
)

SHOP, RIGID, EVALUATIONS, WEIGHT = "bicycle-works", "rigid-8x8", 6_000, 0.1
_EVIDENCE = {
    stall.PUSHES_WORK: "its scores fall, and a load falls only when work goes elsewhere",
    stall.TIES: "its scores never change, as every operation has only one machine",
}


def last_gain(function: Any) -> None:
    for algorithm in ("imfea-static", "im-static", "ga"):
        run = solve(read(SHOP), algorithm, generations=60)
        found, right = one_number(called(function, run)), run.improvements[-1].generation
        require(found != run.fitness, "That is the best makespan. Return its generation.")
        hint = "Return the first generation in which `best` has its lowest value."
        equal(found, right, f"For {algorithm}", hint)


def change(function: Any) -> None:
    for generations, column in ((30, "score"), (45, "mean")):
        run = solve(read(SHOP), "imfea-static", generations=generations)
        means = run.island_history.groupby("generation")[column].mean()
        found, right = one_number(called(function, run, column)), means.iloc[-1] - means.iloc[0]
        require(
            not isclose(found, -right), "Subtract the first from the last, so a fall is negative."
        )
        hint = "Take the mean over the islands in the last generation, minus that in generation 0."
        equal(found, right, f"For {column!r} in a run of {generations} generations", hint)


def causes(flexible: Any, rigid: Any) -> None:
    for name, answer in ((SHOP, flexible), (RIGID, rigid)):
        require(answer is not ..., f"There is no answer for {name} yet.")
        named = str(answer).strip().lower()
        require(named in _EVIDENCE, f"Each cause is {' or '.join(map(repr, _EVIDENCE))}.")
        found = stall.stall_cause(solve(read(name), "imfea-static", generations=40))
        assert found is not None
        require(named == found.cause, f"Look at {name} again: {_EVIDENCE[found.cause]}.")


def _meetings(islands: int, population: int) -> list[list[Island]]:
    """Real islands, in the first generations of a run."""
    seen: list[list[Island]] = []

    def keep(islands: list[Island], *_: Any) -> Genome:
        seen.append(islands)
        return islands[0].genomes[0]

    how: dict[str, Any] = {"islands": islands, "population": population, "generations": 3}
    solve(read(SHOP), "imfea-static", competition=keep, **how)
    return seen


def _own_copy(island: Island) -> Island:
    """The student's function may change what it is given."""
    own = copy(island)
    for name in ("fitness", "objective", "terms", "factor", "genomes"):
        setattr(own, name, deepcopy(getattr(island, name)))
    return own


def ranking(function: Any) -> None:
    for island in (*_meetings(6, 20)[0], *_meetings(3, 7)[0]):
        given = _own_copy(island)
        given.fitness = given.objective.copy()  # as in a run, where there are no scores yet
        found, own_load = np.asarray(called(function, given)), island.terms[:, island.factor].sum(1)
        require(
            found.shape == (len(island),) and found.dtype.kind in "iuf",
            f"Return one number for each of the {len(island)} individuals. Yours has the shape "
            f"{found.shape}. To add up each row, use .sum(axis=1).",
        )
        for wrong, hint in (
            (own_load, "That is the paper's score. Add the makespan, `island.objective`."),
            (island.objective, f"That is the makespan alone. Add {WEIGHT} times the own load."),
            (island.objective + own_load, f"Multiply the own load by {WEIGHT}."),
            (
                island.objective + WEIGHT * island.terms.sum(axis=1),
                "You add the loads of all machines. Take only the columns `island.factor`.",
            ),
        ):
            require(not np.allclose(found, wrong), hint)
        for one, right in zip(found, island.objective + WEIGHT * own_load, strict=True):
            equal(
                one,
                right,
                "For one individual",
                f"Add {WEIGHT} times its own load to its makespan.",
            )


def _tried_in_turn(
    shop: Instance, islands: list[Island], start: Genome, keeps: Callable[[float, float], bool]
) -> Genome:
    best = start
    for island in islands:
        offered = island.genomes[0].machines
        trial = Genome(
            best.order, np.where(np.isin(offered, island.factor), offered, best.machines)
        )
        best = trial if keeps(shop.fitness(trial), shop.fitness(best)) else best
    return best


def _competes_rightly(function: Any, islands: list[Island], solution: Genome | None) -> None:
    shop, asked = shop_for("this lab", read(SHOP)), list[Any]()

    def evaluate(genome: Any) -> float:
        asked.append(genome)
        return shop.fitness(genome)

    arguments = (list(map(_own_copy, islands)), deepcopy(solution), evaluate)
    found = called(function, *arguments, np.random.default_rng(1))
    try:
        makespan = shop.fitness(found)
    except InputError as error:
        raise Wrong(f"Return a genome, and not its makespan or a part of it: {error}.") from None
    champion = min(islands, key=lambda island: island.objective[0]).genomes[0]
    start = (
        champion
        if solution is None or shop.fitness(champion) < shop.fitness(solution)
        else solution
    )
    require(asked, "You never call `evaluate`. Every trial must go through it, to be counted.")
    require(
        makespan <= shop.fitness(start),
        f"Your result has the makespan {makespan}, though you could start from "
        f"{shop.fitness(start)}. Keep a trial only if it is shorter, and make it on a copy.",
    )
    if not np.array_equal(found, right := _tried_in_turn(shop, islands, start, lt)):
        keeps_ties = np.array_equal(found, _tried_in_turn(shop, islands, start, le))
        require(not keeps_ties, "You keep a trial that is only as good. It must be shorter.")
        raise Wrong(
            f"Your genome (makespan {makespan}) is not the expected one ({shop.fitness(right)}). "
            "Try every island in turn, each on the best genome so far."
        )


def competition(function: Any) -> None:
    for meetings in (_meetings(6, 20), _meetings(4, 3), _meetings(8, 5)):
        for islands in meetings:
            for solution in (None, islands[-1].genomes[-1], meetings[-1][0].genomes[0]):
                _competes_rightly(function, islands, solution)


def _has_own_steps(settings: Settings) -> bool:
    return callable(settings.ranking) and callable(settings.competition)


def against_refined(answer: Any, conclusion: Any) -> None:
    comparison = fair_comparison(answer, EVALUATIONS, SHOP)
    both = [comparison.study.plan.trial(at).settings for at in range(2)]
    won = ["mine" if _has_own_steps(one) else "refined" for one in both]
    require(len(set(won)) == 2, "Exactly one variant must have your ranking and your competition.")
    unchanged(both[won.index("refined")], "imfea-refined")
    concludes(comparison, conclusion, dict(zip(comparison.labels, won, strict=True)))


def against_one_population(answer: Any, conclusion: Any) -> None:
    comparison, own, winners = against_the_rival(answer, EVALUATIONS, SHOP)
    on_fresh_seeds(comparison)
    require(_has_own_steps(own), "Your variant must have your ranking and your competition.")
    concludes(comparison, conclusion, winners)


CHECKS = (last_gain, change, causes, ranking, competition, against_refined, against_one_population)
