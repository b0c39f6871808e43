"""A schedule as the textbooks encode it, for a user's own operators."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray


class Genome(NamedTuple):
    """A schedule of a shop, as your own crossover or mutation gets and returns it.

    `order` holds each job once for each of its operations: its k-th appearance stands for its
    k-th operation. `machines` holds a machine for each operation, from `instance.machines_for`.
    Jobs, operations and machines count from 0. Operations are numbered job after job.
    """

    order: NDArray[np.int64]  # each job, once for each of its operations
    machines: NDArray[np.int64]  # for each operation, one of `instance.machines_for(operation)`
