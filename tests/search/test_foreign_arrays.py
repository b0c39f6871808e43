"""Kernels do not check their indices, so arrays of another shop must never reach one."""

from dataclasses import replace

import numpy as np
import pytest

import imfea
from imfea import InputError, Instance

SMALL, LARGE = imfea.read("three-by-three"), imfea.read("large-300")


def test_best_solutions_go_by_content():
    comparison = imfea.compare(LARGE, ["ga", "im-static"], seeds=2, generations=1)
    with pytest.raises(InputError, match="not among the shops"):
        comparison.best_solutions(replace(SMALL, name=LARGE.name))
    best = comparison.best_solutions(replace(LARGE, name="renamed"))["ga"]
    assert best.makespan == comparison.runs.query("variant == 'ga'")["makespan"].min()


@pytest.mark.parametrize(
    "misuse",
    [
        lambda run: replace(run, instance=SMALL).stored_solution(0),
        lambda run: replace(imfea.steps(LARGE, generations=1)[0], instance=SMALL).best,
        lambda run: replace(run.best, instance=SMALL),
        lambda run: replace(SMALL, option_machine=LARGE.option_machine),
        lambda run: replace(LARGE, machine_names=SMALL.machine_names),
        lambda run: imfea.solve(SMALL, "ga", start_from=run),
    ],
)
def test_mixing_two_shops_is_refused(misuse):
    with pytest.raises(InputError):
        misuse(imfea.solve(LARGE, "ga", generations=1))


def test_numpy_values_make_a_shop():
    jobs = [[{np.int64(0): np.int32(2), np.uint8(1): 3}, {np.int64(1): np.float64(1.5)}]]
    for machines in (None, np.int64(2), np.array([1, 2])):
        shop = Instance.from_jobs(jobs, machines, job_names=np.array([7]))
        assert shop.table().to_numpy().tolist() == [[7, 1, 1, 2], [7, 1, 2, 3], [7, 2, 2, 1.5]]
    with pytest.raises(InputError, match="whole number"):
        Instance.from_jobs([[{"saw": 1, 0: 1}]])
