"""Random shops from a seed."""

import random
from numbers import Integral

from imfea.base import limits
from imfea.base.errors import InputError
from imfea.problems.shop.instance import Instance


def generate(
    jobs: int = 10,
    machines: int = 6,
    *,
    operations_per_job: int | None = None,
    flexibility: float = 2.0,
    durations: tuple[int, int] = (1, 20),
    seed: int = 1,
    name: str | None = None,
) -> Instance:
    """A shop whose operations can each use `flexibility` machines on average.

    Jobs have one operation per machine unless `operations_per_job` says otherwise. Each option's
    duration is drawn uniformly from `durations`, both ends included.
    """
    steps = machines if operations_per_job is None else operations_per_job
    for setting, count in (("jobs", jobs), ("machines", machines), ("operations_per_job", steps)):
        if not isinstance(count, Integral) or count < 1:
            raise InputError(f"{setting} must be a whole number of at least 1, not {count!r}")
    if not flexibility >= 1:
        raise InputError(f"flexibility must be at least 1, not {flexibility}")
    shortest, longest = durations
    if not 0 <= shortest <= longest:
        raise InputError(f"durations must run from 0 or more upwards, not {shortest} to {longest}")
    flexibility = min(flexibility, machines)
    limits.require_within(machines, limits.MACHINES, "machines")
    limits.require_within(jobs * steps, limits.OPERATIONS, "operations")
    limits.require_within(int(jobs * steps * flexibility), limits.OPTIONS, "machine options")

    draw = random.Random(int(seed) if isinstance(seed, Integral) else seed)

    def operation() -> dict[int, int]:
        count = int(flexibility) + (draw.random() < flexibility % 1)
        return {m: draw.randint(shortest, longest) for m in draw.sample(range(machines), count)}

    return Instance.from_jobs(
        [[operation() for _ in range(steps)] for _ in range(jobs)],
        machines,
        name=name or f"random-{jobs}x{machines}-seed{seed}",
    )
