"""What compiled code asks of a problem, which registers a case of each for its own workspace."""

from typing import Protocol

from numpy.typing import NDArray

from imfea.search.engine.compiled.decorators import operator
from imfea.search.engine.compiled.types import Flags, Floats, Indices, Stream


class Workspace(Protocol):
    """One worker's named tuple: all that the problem's operators need, and these."""

    @property
    def genes(self) -> NDArray:
        """The individual being made."""

    @property
    def terms(self) -> NDArray: ...

    @property
    def stream(self) -> Stream: ...


@operator
def draw(workspace: Workspace) -> None:
    """Make a random individual."""


@operator
def cross(workspace: Workspace, mother: NDArray, father: NDArray) -> float:
    """Make a child, and return the mother's share of it."""
    raise NotImplementedError


@operator
def mutate(workspace: Workspace, rate: float) -> None:
    """Change the individual a little."""


@operator
def evaluate(workspace: Workspace, with_terms: bool) -> float:
    """The individual's cost. If asked, its terms are left in `workspace.terms`."""
    raise NotImplementedError


@operator
def set_landmark(workspace: Workspace, genes: NDArray) -> None:
    """Choose the individual that distances are measured from."""


@operator
def distance_to_landmark(workspace: Workspace, genes: NDArray) -> float:
    """From 0 to the number of genes."""
    raise NotImplementedError


@operator
def sketch(workspace: Workspace, genes: NDArray, out: NDArray) -> None:
    """Add signed counts to `out`, whose length is a power of 2: alike for alike individuals."""


@operator
def cross_among(workspace: Workspace, mother: NDArray, father: NDArray, elements: Indices) -> float:
    """Like `cross`, where only these elements matter."""
    raise NotImplementedError


@operator
def mutate_among(workspace: Workspace, rate: float, elements: Indices) -> None:
    """Like `mutate`, on these elements only."""


@operator
def graft(workspace: Workspace, base: NDArray, kept: Flags) -> None:
    """Keep the individual's choices for some elements, and take the rest from `base`."""


@operator
def to_keys(workspace: Workspace, genes: NDArray, keys: Floats) -> None:
    """As numbers from 0 to 1, for a swarm. Key k is about element k modulo their number."""


@operator
def from_keys(workspace: Workspace, keys: Floats) -> None:
    """Make the individual that any such numbers stand for."""
