import numpy as np
import pytest
from hypothesis import given

import imfea
from imfea import InputError, Instance, Schedule
from imfea.formats import library
from imfea.problems.shop.catalogue import catalogue
from imfea.problems.shop.feasibility import faults
from tests.reference import optimum, shops

SHOP = Instance.from_jobs([[{0: 3, 1: 5}, {1: 2}], [{1: 4}, {0: 1}]])


def schedule(machine, start, end):
    return Schedule(SHOP, np.array(machine), np.array(start), np.array(end))


def test_a_feasible_schedule_and_its_critical_path():
    good = schedule([0, 1, 1, 0], [0, 4, 0, 4], [3, 6, 4, 5])
    assert faults(good) == []
    assert good.critical_path().tolist() == [False, True, True, False]


@pytest.mark.parametrize(
    ("broken", "words"),
    [
        (([0, 0, 1, 0], [0, 5, 0, 4], [3, 7, 4, 5]), "job 1, operation 2 cannot run on machine 1"),
        (([0, 1, 1, 0], [0, 4, 0, 4], [2, 6, 4, 5]), "takes 3 on machine 1, not 2"),
        (([0, 1, 1, 0], [0, 4, 0, 3], [3, 6, 4, 4]), "starts at 3, before its job is ready at 4"),
        (([0, 1, 1, 0], [-1, 4, 0, 4], [2, 6, 4, 5]), "starts at -1"),
        (([0, 1, 1, 0], [0, 3, 0, 4], [3, 5, 4, 5]), "overlap on machine 2"),
    ],
)
def test_each_kind_of_fault_is_named(broken, words):
    [fault] = faults(schedule(*broken))
    assert words in fault


@pytest.mark.parametrize(
    ("jobs", "bound"),
    [
        ([[{0: 3, 1: 9}, {1: 4}]], 7),  # the job
        ([[{1: 1}, {0: 5}, {2: 2}], [{3: 2}, {0: 5}, {4: 3}]], 13),  # head 1 + 10 + tail 2
        ([[{0: 3, 1: 3}]] * 3, 5),  # 9 shared by two machines
    ],
)
def test_bounds_by_hand(jobs, bound):
    assert Instance.from_jobs(jobs).lower_bound == bound


@given(shops(jobs=3))
def test_the_bound_never_exceeds_the_optimum(instance):
    assert instance.lower_bound <= optimum(instance)


def test_the_generator_follows_its_arguments():
    shop = imfea.generate(50, 8, flexibility=2.5, durations=(4, 6), seed=3)
    assert (shop.jobs, shop.machines, shop.operations) == (50, 8, 400)
    assert set(shop.option_ticks) == {4, 5, 6}
    assert shop.flexibility == pytest.approx(2.5, abs=0.1)
    assert imfea.generate(seed=1).fingerprint == imfea.generate(seed=1).fingerprint
    assert imfea.generate(seed=1).fingerprint != imfea.generate(seed=2).fingerprint
    with pytest.raises(InputError, match="too many operations"):
        imfea.generate(10**9, 10)


@pytest.mark.parametrize("name", library.built_in_names())
def test_the_catalogue_describes_each_built_in_instance(name):
    instance, known = imfea.read(name), catalogue()[name]
    assert instance.reference == known
    assert (known.jobs, known.operations) == (instance.jobs, instance.operations)
    assert instance.lower_bound <= known.lower_bound <= known.best_known
    assert known.description


def test_recognition_goes_by_content():
    original = imfea.read("three-by-three")
    assert original.best_known == optimum(original)
    jobs = original.to_jobs()
    shifted = [
        [{m + 1: d for m, d in reversed(options.items())} for options in job] for job in jobs
    ]
    assert Instance.from_jobs(shifted, 9, name="other").best_known == original.best_known
    jobs[0][0][0] += 1
    assert Instance.from_jobs(jobs, name="three-by-three").best_known is None
