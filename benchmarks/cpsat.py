"""The baseline: a direct CP-SAT model of the flexible job shop (needs the `benchmark` extra)."""

import time
from dataclasses import dataclass

import numpy as np
from ortools.sat.python import cp_model

from imfea.problems.shop.instance import Instance
from imfea.problems.shop.schedule import Schedule


@dataclass
class Outcome:
    schedule: Schedule | None
    lower_bound: float
    curve: list[tuple[float, float]]  # seconds and makespan at each improvement


class _Improvements(cp_model.CpSolverSolutionCallback):
    def __init__(self, instance: Instance) -> None:
        super().__init__()
        self.instance = instance
        self.began = time.perf_counter()
        self.curve: list[tuple[float, float]] = []

    def on_solution_callback(self) -> None:
        makespan = self.instance.time(round(self.objective_value))
        self.curve.append((round(time.perf_counter() - self.began, 3), makespan))


def solve(instance: Instance, seconds: float, workers: int, seed: int = 1) -> Outcome:
    """Building the model is not counted against `seconds`."""
    model = cp_model.CpModel()
    horizon = int(np.maximum.reduceat(instance.option_ticks, instance.first_option[:-1]).sum())
    makespan = model.new_int_var(instance.lower_bound_ticks, horizon, "makespan")
    starts, ends, chosen = [], [], []
    on_machine: list[list[cp_model.IntervalVar]] = [[] for _ in range(instance.machines)]

    for operation in range(instance.operations):
        options = range(instance.first_option[operation], instance.first_option[operation + 1])
        ticks = [int(instance.option_ticks[option]) for option in options]
        start, end = model.new_int_var(0, horizon, ""), model.new_int_var(0, horizon, "")
        length = model.new_int_var_from_domain(cp_model.Domain.from_values(ticks), "")
        model.new_interval_var(start, length, end, "")
        flags = [model.new_bool_var("") for _ in options]
        model.add_exactly_one(flags)
        for option, duration, flag in zip(options, ticks, flags, strict=True):
            model.add(length == duration).only_enforce_if(flag)
            interval = model.new_optional_fixed_size_interval_var(start, duration, flag, "")
            on_machine[instance.option_machine[option]].append(interval)
        if operation > instance.first_operation[instance.operation_job[operation]]:
            model.add(start >= ends[-1])
        starts.append(start)
        ends.append(end)
        chosen += flags
    for intervals in on_machine:
        model.add_no_overlap(intervals)
    model.add_max_equality(makespan, [ends[last - 1] for last in instance.first_operation[1:]])
    model.minimize(makespan)

    solver = cp_model.CpSolver()
    solver.parameters.max_time_in_seconds = seconds
    solver.parameters.num_workers = workers
    solver.parameters.random_seed = seed
    improvements = _Improvements(instance)
    status = solver.solve(model, improvements)
    bound = instance.time(round(solver.best_objective_bound))
    if status not in (cp_model.OPTIMAL, cp_model.FEASIBLE):
        return Outcome(None, bound, [])
    schedule = Schedule(
        instance,
        instance.option_machine[[bool(solver.value(flag)) for flag in chosen]],
        np.array([solver.value(start) for start in starts]),
        np.array([solver.value(end) for end in ends]),
    )
    return Outcome(schedule, bound, improvements.curve)
