"""A schedule as the textbooks encode it, for a user's own operators."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray


class Genome(NamedTuple):
    """Jobs, operations and machines count from 0. Operations are numbered job after job."""

    order: NDArray[np.int64]  # each job, once for each of its operations
    machines: NDArray[np.int64]  # for each operation, one of `instance.machines_for(operation)`
