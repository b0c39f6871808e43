"""Factors that a user lists: for each island, the names of its machines or variables."""

from collections.abc import Sequence
from numbers import Integral
from typing import Any

import numpy as np

from imfea.base.errors import InputError, quoted
from imfea.base.words import counted
from imfea.search.engine.compiled.types import Flags
from imfea.search.settings.changes import is_list

FactorLists = tuple[tuple[int | str, ...], ...]
_USAGE = "factors must be a name, or a list for each island, as in [[1, 2, 3], [3, 4]]"


def factor_lists(given: Any) -> FactorLists:
    lists = [list(one) if is_list(one) else [] for one in given] if is_list(given) else []
    parts = [part for one in lists for part in one]
    are_names = all(isinstance(one, Integral | str) and not isinstance(one, bool) for one in parts)
    if not lists or not all(lists) or not are_names:
        raise InputError(f"{_USAGE}, not {quoted(given)}")
    return tuple(tuple(str(k) if isinstance(k, str) else int(k) for k in one) for one in lists)


def require_one_each(lists: FactorLists, islands: int) -> None:
    if len(lists) != islands:
        there = "is one population" if islands == 1 else f"are {islands} islands"
        raise InputError(f"factors has {counted(len(lists), 'list')}, but there {there}")


def listed_parts(lists: FactorLists, names: Sequence[Any], part: str) -> Flags:
    """Island × part. Lists must cover every part, so positions from 0 are clear too."""
    place = {str(name): at for at, name in enumerate(names)}
    given = {one for own in lists for one in own}
    if set(map(str, given)) != place.keys() and given == set(range(len(names))):
        place = {str(at): at for at in range(len(names))}
    owns = np.zeros((len(lists), len(names)), bool)
    for island, own in enumerate(lists):
        for unknown in (one for one in own if str(one) not in place):
            raise InputError(
                f"the factor of island {island + 1} has {quoted(unknown)}, which is no {part}; "
                f"they go from {quoted(names[0])} to {quoted(names[-1])}"
            )
        owns[island, [place[str(one)] for one in own]] = True
    for missing in np.flatnonzero(~owns.any(axis=0)).tolist():
        raise InputError(f"factors must cover every {part}, and none has {quoted(names[missing])}")
    return owns
