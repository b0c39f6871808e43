"""A flexible job shop: jobs are chains of operations, and each operation has machine options."""

from __future__ import annotations

import hashlib
import re
import zlib
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal
from functools import cached_property
from itertools import pairwise
from numbers import Integral
from typing import TYPE_CHECKING, Any, ClassVar
from unicodedata import normalize

import numpy as np
from numpy.typing import ArrayLike, NDArray

from imfea.base import limits
from imfea.base.cell_value import CellValue
from imfea.base.errors import InputError, quoted
from imfea.base.frames import data_frame
from imfea.base.words import SHOP, Words, counted
from imfea.problems.shop import machine_list
from imfea.problems.shop.bounds import lower_bound_ticks
from imfea.problems.shop.catalogue import BUILT_IN, Reference, by_fingerprint
from imfea.problems.shop.reading import Reading
from imfea.usercode.calling import Unexpected, in_order, shown, whole_numbers_in

if TYPE_CHECKING:
    import pandas as pd

Label = int | str
Duration = int | float | Decimal
Integers = NDArray[np.int64]
Jobs = Sequence[Sequence[Mapping[int, Duration]]]
OWN_NAMES = "imfea_names"  # in a table's `attrs`: its jobs and machines, which are only names


@dataclass(frozen=True, eq=False, repr=False)
class Instance(CellValue):
    """Build one with `imfea.read`, `imfea.generate` or `Instance.from_jobs`.

    Operations are numbered job by job, and options operation by operation in machine order.
    Durations are whole *ticks* of 10**-decimals time units, so decimal input stays exact.
    """

    name: str
    first_operation: Integers  # per job, plus an end marker
    first_option: Integers  # per operation, plus an end marker
    option_machine: Integers
    option_ticks: Integers
    decimals: int
    job_names: tuple[Label, ...]
    operation_names: tuple[Label, ...]
    machine_names: tuple[Label, ...]
    warnings: tuple[str, ...] = ()
    file_sha256: str | None = None
    reading: Reading | None = None  # if it came from a file or a table

    words: ClassVar[Words] = SHOP

    def __post_init__(self) -> None:
        """Kernels trust these arrays, and anyone can call the constructor."""
        spans = (
            (self.first_operation, self.jobs, self.operations),
            (self.first_option, self.operations, self.options),
        )
        fits = all(
            len(first) == count + 1 > 1
            and (first[0], first[-1]) == (0, end)
            and (np.diff(first) > 0).all()
            for first, count, end in spans
        )
        if not (
            fits
            and len(self.option_ticks) == self.options
            and 0 <= self.option_machine.min() <= self.option_machine.max() < self.machines
            and self.option_ticks.min() >= 0
        ):
            raise InputError("these arrays and names do not make a shop; use Instance.from_jobs")

    @classmethod
    def from_jobs(
        cls,
        jobs: Jobs,
        machines: int | Sequence[Label] | None = None,
        *,
        name: str = "shop",
        job_names: Sequence[Label] | None = None,
        operation_names: Sequence[Label] | None = None,
    ) -> Instance:
        """A shop from lists: `jobs[j][k]` maps each machine that can do that operation to its time.

        `from_jobs([[{0: 3, 1: 5}, {1: 2}], [{0: 4}]])` has two jobs, and the very first operation
        takes 3 on machine 0 or 5 on machine 1. `machines` is their number or their names.
        `operation_names` is one list, job after job.
        """
        _require_complete(jobs)
        operations = [options for job in jobs for options in job]
        limits.require_within(len(operations), limits.OPERATIONS, "operations")
        limits.require_within(sum(map(len, operations)), limits.OPTIONS, "machine options")
        used = {machine for options in operations for machine in options}
        for machine in used:
            if not isinstance(machine, Integral):
                raise InputError(f"a machine must be a whole number from 0, not {quoted(machine)}")
        pairs = [pair for options in operations for pair in sorted(options.items())]
        if machines is None:
            machines = max(used) + 1
        if isinstance(machines, Integral):
            limits.require_within(int(machines), limits.MACHINES, "machines")
            machines = range(1, int(machines) + 1)
        assert not isinstance(machines, int)
        count = len(machines)
        limits.require_within(count, limits.MACHINES, "machines")
        if strays := used - set(range(count)):
            raise InputError(f"machine {strays.pop()} is not among machines 0 to {count - 1}")

        ticks, decimals = _as_ticks([duration for _, duration in pairs])
        if job_names is None or not len(job_names):
            job_names = range(1, len(jobs) + 1)
        if operation_names is None or not len(operation_names):
            operation_names = [k + 1 for job in jobs for k in range(len(job))]
        if (len(job_names), len(operation_names)) != (len(jobs), len(operations)):
            raise InputError("give exactly one name per job and one per operation")
        return cls(
            name=name,
            first_operation=np.cumsum([0, *map(len, jobs)], dtype=np.int64),
            first_option=np.cumsum([0, *map(len, operations)], dtype=np.int64),
            option_machine=np.array([machine for machine, _ in pairs], dtype=np.int64),
            option_ticks=np.array(ticks, dtype=np.int64),
            decimals=decimals,
            job_names=_plain(job_names),
            operation_names=_plain(operation_names),
            machine_names=_plain(machines),
        )

    @property
    def jobs(self) -> int:
        return len(self.job_names)

    @property
    def machines(self) -> int:
        return len(self.machine_names)

    @property
    def operations(self) -> int:
        return len(self.operation_names)

    @property
    def options(self) -> int:
        return len(self.option_machine)

    @property
    def size(self) -> int:
        """How many genes a solution has."""
        return self.operations

    @property
    def part_names(self) -> tuple[Label, ...]:
        """What factors are made of."""
        return self.machine_names

    @property
    def flexibility(self) -> float:
        """The mean number of machines an operation can choose from."""
        return self.options / self.operations

    @property
    def total_duration(self) -> float:
        return self.time(int(self.option_ticks.sum()))

    @cached_property
    def operation_job(self) -> Integers:
        return np.repeat(np.arange(self.jobs), np.diff(self.first_operation))

    @cached_property
    def option_operation(self) -> Integers:
        return np.repeat(np.arange(self.operations), np.diff(self.first_option))

    @cached_property
    def lower_bound_ticks(self) -> int:
        return lower_bound_ticks(self)

    @property
    def lower_bound(self) -> float:
        """No schedule is shorter. Computed from the instance alone."""
        return self.time(self.lower_bound_ticks)

    @cached_property
    def fingerprint(self) -> str:
        """Equal for the same problem, whatever its names, numbering base or unused machines."""
        _, machine_rank = np.unique(self.option_machine, return_inverse=True)
        sizes = np.array([self.jobs, self.operations, self.decimals])
        parts = [sizes, self.first_operation, self.first_option, machine_rank, self.option_ticks]
        return hashlib.sha256(np.concatenate(parts).astype("<i8").tobytes()).hexdigest()[:24]

    @property
    def layout_checksum(self) -> int:
        """What the fingerprint overlooks: where unused machines lie, which decides the factors."""
        return zlib.crc32(self.option_machine.astype("<i8").tobytes())

    @property
    def reference(self) -> Reference | None:
        """What the catalogue knows of this problem. For display and scoring only."""
        return by_fingerprint().get(self.fingerprint)

    @property
    def best_known(self) -> float | None:
        return self.reference.best_known if self.reference else None

    def time(self, ticks: Any) -> Any:
        """Ticks (a number or an array) in the instance's own time unit."""
        return ticks / 10**self.decimals if self.decimals else ticks

    value = time  # of a cost, as the engine holds it

    def is_optimal(self, makespan: float) -> bool:
        """Proven by the lower bound that imfea computes."""
        return makespan <= self.lower_bound

    def gap(self, makespan: float) -> float | None:
        """Percent above the best known makespan, where one is known. It can be negative."""
        return 100 * (makespan / self.best_known - 1) if self.best_known else None

    def show(self, makespan: float) -> str:
        return f"{makespan:.15g}"

    def standing(self, makespan: float) -> str:
        """How good a makespan is, to follow it in a sentence."""
        said = "optimal" if self.is_optimal(makespan) else f"lower bound {self.lower_bound}"
        if (gap := self.gap(makespan)) is not None:
            said += f"; best known {self.best_known}, gap {gap:.2f}%"
        return f" ({said})"

    def exact_time(self, ticks: int) -> Decimal:
        return Decimal(ticks).scaleb(-self.decimals)

    def machines_for(self, operation: int) -> list[int]:
        """Those that can run it. As in a `Genome`, operations and machines count from 0."""
        if not 0 <= operation < self.operations:
            raise InputError(f"the operations are 0 to {self.operations - 1}, not {operation}")
        first, end = self.first_option[operation : operation + 2]
        return self.option_machine[first:end].tolist()

    def fitness(self, genome: Sequence[ArrayLike]) -> float:
        """The makespan of a `Genome`, or of any pair (order, machines). No run counts this call.

        Each operation starts, in that order, as early as its job and its machine allow.
        """
        if len(pair := in_order(genome)) != 2:
            raise InputError(f"a genome is the pair (order, machines), not {shown(genome)}")
        try:
            order = whole_numbers_in(pair[0], "order", self.operations).tolist()
            machines = whole_numbers_in(pair[1], "machines", self.operations).tolist()
        except Unexpected as problem:
            raise InputError(str(problem)) from None
        first, done = self.first_operation.tolist(), [0] * self.jobs
        job_free_at, machine_free_at = [0] * self.jobs, [0] * self.machines
        for position, job in enumerate(order):
            if not 0 <= job < self.jobs:
                raise InputError(
                    f"order[{position}] is {job}, but the jobs are 0 to {self.jobs - 1}"
                )
            if (operation := first[job] + done[job]) == first[job + 1]:
                raise InputError(
                    f"job {job} appears {order.count(job)} times in order, but has "
                    f"{counted(done[job], 'operation')}"
                )
            machine, able = machines[operation], self.machines_for(operation)
            if machine not in able:
                raise InputError(
                    f"machines[{operation}] is {machine}, but that operation can run only on "
                    f"the machines {able}"
                )
            ticks = self.option_ticks.item(self.first_option[operation] + able.index(machine))
            end = max(job_free_at[job], machine_free_at[machine]) + ticks
            job_free_at[job] = machine_free_at[machine] = end
            done[job] += 1
        return self.time(max(job_free_at))

    def describe_operation(self, operation: int) -> str:
        job = self.job_names[self.operation_job[operation]]
        return f"job {job}, operation {self.operation_names[operation]}"

    def to_jobs(self) -> list[list[dict[int, Decimal]]]:
        """The inverse of `from_jobs`."""
        durations = map(self.exact_time, self.option_ticks.tolist())
        pairs = list(zip(self.option_machine.tolist(), durations, strict=True))
        operations = [dict(pairs[start:end]) for start, end in pairwise(self.first_option)]
        return [operations[start:end] for start, end in pairwise(self.first_operation)]

    def label_columns(self, operations: Integers, machines: Integers) -> dict[str, NDArray]:
        """The job, operation and machine names of some rows, as table columns."""
        return {
            "job": _label_array(self.job_names)[self.operation_job[operations]],
            "operation": _label_array(self.operation_names)[operations],
            "machine": _label_array(self.machine_names)[machines],
        }

    def table(self) -> pd.DataFrame:
        """One row per operation–machine pair, which `imfea.from_table` reads as this shop.

        A last column, `sequence`, numbers the steps if their names would suggest another order.
        """
        labels = self.label_columns(self.option_operation, self.option_machine)
        table = data_frame({**labels, "duration": self.time(self.option_ticks)})
        spans = pairwise(self.first_operation.tolist())
        if not all(_show_their_order(self.operation_names[start:end]) for start, end in spans):
            first = self.first_operation[self.operation_job[self.option_operation]]
            table["sequence"] = self.option_operation - first + 1
        table.attrs[OWN_NAMES] = "\n".join(map(str, self.job_names + self.machine_names))
        table.attrs[machine_list.ATTRIBUTE] = "\n".join(self.listed_machines())
        return table

    def listed_machines(self) -> list[str]:
        return machine_list.lines(self.machine_names, set(self.option_machine.tolist()))

    def runs_like(self, other: Instance) -> bool:
        """The same problem with its machines in the same places, so a seed gives the same run."""
        own, others = (
            (one.fingerprint, one.machines, one.layout_checksum) for one in (self, other)
        )
        return own == others

    def is_same_as(self, other: Instance) -> bool:
        """It runs alike, and its jobs, operations and machines have the same names."""
        own, others = (
            list(map(str, one.job_names + one.operation_names + one.machine_names))
            for one in (self, other)
        )
        return self.runs_like(other) and own == others

    def describe(self) -> str:
        size = f"{self.jobs} jobs, {self.machines} machines, {self.operations:,} operations."
        if (known := self.reference) is None:
            return size
        origin = f"Recognised as {known.name} of the {known.family.title()} set."
        return f"{size} {known.description if known.family == BUILT_IN else origin}"

    def info(self) -> dict[str, object]:
        facts = ("name", "jobs", "machines", "operations", "options", "flexibility")
        figures = ("total_duration", "lower_bound", "best_known")
        return {key: getattr(self, key) for key in (*facts, *figures)}

    def __repr__(self) -> str:
        best = "" if self.best_known is None else f", best known {self.best_known}"
        return (
            f"{self.name}: {self.jobs} jobs, {self.machines} machines, "
            f"{self.operations} operations, lower bound {self.lower_bound}{best}"
        )


def _plain(labels: Sequence[Label]) -> tuple[Label, ...]:
    return tuple(label.item() if isinstance(label, np.generic) else label for label in labels)


def _show_their_order(steps: Sequence[Label]) -> bool:
    """Whether a table's reader keeps these names apart and in order: by number, or else by row."""
    names = [" ".join(normalize("NFKC", str(step)).casefold().split()) for step in steps]
    if len(set(names)) < len(names) or not all(n.isdecimal() or n[:1].isalpha() for n in names):
        return False
    numbers = [list(map(int, re.findall(r"[0-9]{1,15}", name))) for name in names]
    if all(numbers):
        return all(earlier < later for earlier, later in pairwise(numbers))
    return not any(map(str.isdecimal, names))


def _label_array(labels: Sequence[Label]) -> NDArray:
    numeric = all(isinstance(label, int) for label in labels)
    return np.array(labels) if numeric else np.array([str(label) for label in labels], dtype=object)


def _require_complete(jobs: Jobs) -> None:
    if not jobs:
        raise InputError("the shop is empty: it has no jobs")
    for number, job in enumerate(jobs, 1):
        if not job:
            raise InputError(f"job {number} has no operations")
        for step, options in enumerate(job, 1):
            if not options:
                raise InputError(f"job {number}, operation {step} has no machine")


def _as_ticks(durations: list[Duration]) -> tuple[list[int], int]:
    exact = {duration: Decimal(str(duration)) for duration in set(durations)}
    decimals = 0
    for value in exact.values():
        if not value.is_finite() or value < 0:
            raise InputError(f"the duration {value} is negative or not a number")
        decimals = max(decimals, -int(value.normalize().as_tuple().exponent))
        limits.require_within(decimals, limits.DECIMALS, f"decimal places in the duration {value}")
    ticks_of = {duration: int(value.scaleb(decimals)) for duration, value in exact.items()}
    ticks = [ticks_of[duration] for duration in durations]
    if sum(ticks) > limits.TOTAL_DURATION:
        raise InputError(
            "the durations are too large: their sum is over the limit of "
            f"{limits.TOTAL_DURATION // 10**decimals:,}; use a longer time unit"
        )
    return ticks, decimals
