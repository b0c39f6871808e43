"""How varied an island is, from 0 to 1."""

from numpy.typing import NDArray

from imfea.search.engine.compiled.decorators import generic_kernel, helper
from imfea.search.engine.compiled.types import Indices
from imfea.search.engine.operators import Workspace, distance_to_landmark, set_landmark

SAMPLE = 3


@helper
def diversity_among(workspace: Workspace, genes: NDArray, members: Indices) -> float:
    """The mean distance from the first to a few others, spread over the ranking.

    The first is left as the workspace's landmark.
    """
    sample, distance = min(len(members) - 1, SAMPLE), 0.0
    set_landmark(workspace, genes[members[0]])
    for index in range(sample):
        row = members[1 + (2 * index + 1) * (len(members) - 1) // (2 * sample)]
        distance += distance_to_landmark(workspace, genes[row])
    return distance / (max(sample, 1) * len(workspace.genes))


diversity = generic_kernel(diversity_among)  # for Python to call
