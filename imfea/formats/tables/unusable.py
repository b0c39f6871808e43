"""What stands for "cannot be used", in a grid of every operation's time on every machine."""

import re
from collections import Counter
from itertools import chain

from imfea.formats.choices import NO_MARK, option
from imfea.formats.tables.cells import is_blank
from imfea.formats.tables.roles import Roles
from imfea.formats.text import parse_number

_ROUND_NUMBER = re.compile(r"9{2,}|1?[1-9]0{2,}")
_TOWERING = 10  # times any other duration


def _guessed(grid: list[list[str]], texts: Counter[str], literal: bool) -> set[str]:
    """One huge repeated number, or else 0, if that leaves each operation a machine."""
    numbers = {text: value for text in texts if (value := parse_number(text)) is not None}
    *_, second, most = [0, 0, *sorted(set(numbers.values()))]
    huge = {text for text, value in numbers.items() if value == most >= _TOWERING * second > 0}
    # In our own layout a few long times are just that.
    needed = max(2, texts.total() / 3 if literal else 0)
    is_a_mark = huge and _ROUND_NUMBER.fullmatch(f"{float(most):.15g}")
    zeros = {text for text, value in numbers.items() if value == 0}
    marks = huge if is_a_mark and sum(texts[text] for text in huge) >= needed else zeros
    return set() if literal and any(map(marks.issuperset, grid)) else marks


def unusable_marks(grid: list[list[str]], roles: Roles, may_guess: bool) -> set[str]:
    notes, chosen = roles.notes, roles.notes.choices.unusable
    texts = Counter(chain.from_iterable(grid))
    marks, number = set(filter(is_blank, texts)), parse_number(chosen or "-1")
    if chosen is not None or not roles.table.exact:
        said = {text for text in texts if number is not None and parse_number(text) == number}
        marks |= said | (texts.keys() & {chosen})
    if chosen is None and not roles.table.exact:
        marks = marks or (_guessed(grid, texts, roles.literal) if may_guess else set())
        if numeric := [mark for mark in marks if not is_blank(mark)]:
            how = f"if it is a duration, give {option('unusable', NO_MARK)}"
            notes.warn(f"{min(numeric)} is read as meaning that a machine cannot be used; {how}")
        if "0" in texts.keys() - marks and not (roles.literal and roles.having("machine")):
            how = f"if it means that a machine is not used, give {option('unusable', 0)}"
            notes.warn(f"0 is read as taking no time; {how}")
    notes.reading.unusable = ", ".join(sorted(mark or "blank" for mark in marks))
    return marks
