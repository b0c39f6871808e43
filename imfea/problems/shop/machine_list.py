"""What a table with a row per option cannot show: the order of machines, and the unused ones.

Both decide a run, so they go with the table as lines such as "machine 2 is Saw".
"""

import re
from collections.abc import Callable, Collection, Iterable, Sequence

ATTRIBUTE = "imfea_machines"  # in a DataFrame's `attrs`
_LINE = re.compile(r"(unused )?machine ([0-9]{1,9}) is (.+)")


def lines(names: Sequence[object], used: Collection[int]) -> list[str]:
    return [
        f"{'unused ' * (at not in used)}machine {at + 1} is {' '.join(str(name).split())}"
        for at, name in enumerate(names)
    ]


def arranged(used: list[str], listed: Iterable[str], spelled: Callable[[str], str]) -> list[str]:
    """In an edited table, a new machine comes last, and one that lost its rows is gone."""
    found = sorted(filter(None, map(_LINE.fullmatch, listed)), key=lambda line: int(line[2]))
    in_rows = set(used)
    kept = [spelled(line[3]) for line in found if line[1] or spelled(line[3]) in in_rows]
    return list(dict.fromkeys(kept + used))
