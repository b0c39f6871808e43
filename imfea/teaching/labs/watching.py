"""Lab 1: watch and change an island model, and tell an effect from luck."""

from math import isclose
from numbers import Real
from typing import Any

from imfea.formats.library import read
from imfea.runs.solve import solve
from imfea.search.record.run import Run
from imfea.teaching.labs.checking import (
    called,
    concludes,
    equal,
    fair_comparison,
    listed,
    made_by,
    one_number,
    require,
    unchanged,
)

SHOP, TRAP = "bicycle-works", "trap-60-k4"


def _sealed_at_first(answer: Any) -> Run:
    run = made_by("imfea.solve or explorer.run", Run, answer)
    require(run.instance.name == SHOP, f"Solve {SHOP}, not {run.instance.name}.")
    require(run.algorithm == "im-static", f"Use the algorithm im-static, not {run.algorithm}.")
    require(run.settings.islands > 1, "One island has nobody to be sealed from. Use several.")
    topology = run.settings.topology
    require(topology == "none", f"The run starts with the topology {topology!r}, and not 'none'.")
    return run


def sealed(answer: Any) -> None:
    require(not _sealed_at_first(answer).settings.at, "Remove the changes in mid-run.")


def late_separation(function: Any) -> None:
    for topology, rate in (("full", 0.1), ("ring", 0.05), ("none", None)):
        run = solve(read(SHOP), "im-static", topology=topology, migration_rate=rate)
        late = run.history.query("generation >= 50")["separation"]
        found = one_number(called(function, run))
        is_of_all = isclose(found, run.history["separation"].mean())
        require(not is_of_all, "That is the mean of the whole run. Leave out generations 0 to 49.")
        require(not isclose(found, late[1:].mean()), "You leave out generation 50. Use >=, not >.")
        hint = "Take the mean separation from generation 50 on, 50 included."
        equal(found, late.mean(), f"With the topology {topology!r}", hint)


def opened(answer: Any) -> None:
    run = _sealed_at_first(answer)
    require(run.settings.at, "Nothing changes in mid-run yet. Use Change from here, or `at`.")
    linking = [at for at in run.settings.at if run.settings.links_after(at).any()]
    require(min(linking, default=50) >= 50, "Leave the islands sealed for at least 50 generations.")
    require(
        run.history["migrants"].sum(),
        "No migrant ever travels. The change must link the islands, before the run ends.",
    )


def makespans(function: Any) -> None:
    for topology, seeds in (("none", [1, 2, 3]), ("ring", [7, 4])):
        found = listed(called(function, topology, seeds), "makespans")
        require(len(found) == len(seeds), f"Return one result for each of the seeds {seeds}.")
        require(all(isinstance(one, Real) for one in found), "Return each run's `makespan`.")
        runs = [solve(read(SHOP), "im-static", topology=topology, seed=seed) for seed in seeds]
        right = [run.makespan for run in runs]
        require(
            found == right,
            f"For {topology!r} and the seeds {seeds} you return {found}, and not {right}. Pass on "
            "the topology and the seed, and change no other setting.",
        )


def share_of_wins(function: Any) -> None:
    for first, second, share in (
        ([1, 2], [3, 4], 1.0),
        ([1, 5], [2, 9], 0.75),
        ([2, 2], [2, 3], 0.5),
        ([4], [1, 2, 3, 5], 0.25),
    ):
        found = called(function, first, second)
        require(
            isinstance(found, Real) and isclose(found, share),
            f"For {first} and {second} you return {found}, and not {share}. Pair every result of "
            "the first with every result of the second. Lower wins, and a tie is no win.",
        )


def _migration_against_none(answer: Any, conclusion: Any, instance: str) -> None:
    comparison = fair_comparison(answer, 12_000, instance)
    plan = comparison.study.plan
    first, second = (plan.trial(at).settings for at in range(2))
    differing = {k for k, v in first.as_dict().items() if v != getattr(second, k)} - {"seed"}
    require(differing == {"topology"}, "The variants must differ in their topology alone.")
    named = [one.topology for one in (first, second)]
    require(set(named) == {"ring", "none"}, "Compare the topologies 'ring' and 'none'.")
    unchanged(first, "im-static", "topology")
    concludes(comparison, conclusion, dict(zip(comparison.labels, map(str, named), strict=True)))


def on_the_shop(answer: Any, conclusion: Any) -> None:
    _migration_against_none(answer, conclusion, SHOP)


def on_the_trap(answer: Any, conclusion: Any) -> None:
    _migration_against_none(answer, conclusion, TRAP)


CHECKS = (sealed, late_separation, opened, makespans, share_of_wins, on_the_shop, on_the_trap)
