"""The repair of whole sequences: against plain Python, in slices, and when halted."""

from unittest.mock import patch

import pytest
from hypothesis import given
from hypothesis import strategies as st

import imfea
from imfea.search.engine.archipelago import Archipelago
from imfea.search.methods.registry import attach_methods
from imfea.search.phases.compete import compete
from imfea.search.phases.initialise import initialise
from imfea.search.settings.presets import settings_for
from imfea.search.shops import sequences
from tests.reference import cost_of, shops, whole_sequences


def outcome(contest):
    arrays = (contest.solution.genes[0], contest.suppliers, contest.conflicts)
    return tuple(array.tolist() for array in arrays)


def competitions(instance, **settings):
    steps = imfea.steps(
        instance, generations=3, competition="sequences", stop_at_bound=False, **settings
    )
    return [step for step in steps if step.phase == "compete"]


@given(
    shops(jobs=9, steps=4, machines=6),
    st.integers(2, 4),
    st.integers(0, 1),
    st.sampled_from(["champions", "all"]),
    st.sampled_from([1, 3, 100]),
)
def test_the_repair_agrees_with_plain_python(instance, islands, overlap, entrants, each_slice):
    with patch.object(sequences, "SLICE_OPERATIONS", each_slice):
        steps = competitions(
            instance, islands=islands, population=3, overlap=overlap, entrants=entrants
        )
    assert steps
    for step in steps:
        assert outcome(step.contest) == whole_sequences(step, step.contest.entrants)


@pytest.mark.parametrize(("jobs", "machines", "steps"), [(60, 3, 1), (12, 7, 12), (8, 13, 9)])
def test_long_queues_and_deadlocks_agree_with_plain_python(jobs, machines, steps):
    instance = imfea.generate(
        jobs, machines, operations_per_job=steps, flexibility=2, durations=(1, 4)
    )
    held = competitions(instance, islands=3, population=4, overlap=0)
    for step in held:
        assert outcome(step.contest) == whole_sequences(step, step.contest.entrants)
    twice, never, deadlocks = sum(step.contest.conflicts for step in held)
    assert twice and never and (deadlocks or steps == 1)


@pytest.mark.parametrize("cause", ["stop", "time limit"])
def test_a_halted_repair_ends_in_the_champions_order(cause, monkeypatch):
    monkeypatch.setattr(sequences, "SLICE_OPERATIONS", 10)
    instance = imfea.generate(15, 6, operations_per_job=4, flexibility=2)
    settings = settings_for(
        "imfea-static", competition="sequences", islands=3, population=4, time_limit=3600
    )
    world = attach_methods(Archipelago(instance, settings))
    initialise(world)
    compete(world)
    whole = outcome(world.contest)

    if cause == "stop":
        world.cancelled = lambda: True
    else:
        world.began -= 3600
    compete(world)
    contest, islands = world.contest, world.islands
    world.members = lambda island: islands.ranking[islands.first[island] :]  # as a step has
    assert outcome(contest) == whole_sequences(world, contest.entrants, halted_after=10) != whole
    assert contest.solution.cost[0] == cost_of(instance, contest.solution.genes[0])

    world.cancelled, world.began = lambda: False, world.began + 3600
    compete(world)
    assert outcome(contest) == whole  # nothing is left over in the queues
