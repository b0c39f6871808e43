"""Cells that hold more than one thing: lists, routes, and labels that join a job and a step."""

import re
from collections.abc import Sequence
from functools import lru_cache

from imfea.formats.tables.vocabulary import names_a_machine
from imfea.formats.text import narrow, parse_number

NOT_ELIGIBLE = {"", "--", "---", "——", "[]", *"-–—x×/∞", "na", "n/a", "nan", "none", "null", "inf"}
TICKS = {"x", "1", "y", "yes", "true", "✓", "✔", "√"}
TICKED_OR_NOT = TICKS | NOT_ELIGIBLE | {"0", "no", "n", "false"}
ARROW = re.compile(r"\s*(?:-+>|=>|→|>)\s*")
_BRACKETED = re.compile(r"[\[({（【](.*)[\])}）】]")
_TIME = r"[0-9]+(?:[.,][0-9]+)?(?: ?[^\W\d_]{1,7})?"
_NAME = r"[^\s()\[\]{},;:=|/>→-][^()\[\]{},;:=|/>→]{0,60}?"
_PAIRS = [
    re.compile(rf"({_NAME})\s*[(\[]\s*({_TIME})\s*[)\]]"),  # M1(7)
    re.compile(rf"[(\[]\s*({_NAME})\s*[,;]\s*([0-9]+(?:\.[0-9]+)?)\s*[)\]]"),  # (M1, 7)
    re.compile(rf"({_NAME})\s*[:=]\s*([0-9]+(?:\.[0-9]+)?(?: ?[^\W\d_]{{1,7}})?)"),  # M1: 7
    re.compile(r"([^\W\d_]\w{0,30})\s*[,/]\s*([0-9]+(?:\.[0-9]+)?)\b"),  # M1,7
]
_BETWEEN = re.compile(r"[\s,;|/>→()\[\]{}=-]*")

Step = list[tuple[str, str]]  # its machines, each with a duration


def is_blank(cell: str) -> bool:
    return cell.casefold() in NOT_ELIGIBLE


def names_no_step(cell: str) -> bool:
    """In a column of predecessors."""
    return is_blank(cell) or cell.casefold() in ("0", "-1", "start")


def is_bracketed(cell: str) -> bool:
    return bool(_BRACKETED.fullmatch(cell))


@lru_cache(maxsize=65536)
def items(cell: str, *, spaced: bool = False) -> tuple[str, ...]:
    """A comma parts items only where nothing else does, as it may be a decimal mark."""
    inner = whole[1] if (whole := _BRACKETED.fullmatch(cell)) else cell
    for separator in (ARROW.pattern, "[;；|、]", "[,，]", r"/| or | & |\+"):
        if len(parts := re.split(separator, inner)) > 1:
            return tuple(filter(None, (part.strip(" '\"") for part in parts)))
    parts = [part.strip("'\"") for part in re.split(r"\s+|(?<=\d)-(?=[^\W\d_]+\d)", inner.strip())]
    alike = all(map(names_a_machine, parts)) or all(parse_number(one) is not None for one in parts)
    return tuple(parts) if alike or spaced else (inner.strip(" '\""),)


@lru_cache(maxsize=65536)
def route(cell: str) -> list[Step] | None:
    """Steps follow arrows, commas or semicolons. Alternatives are parted by / or |."""
    text = re.sub(r"""['"]""", "", cell).replace(" or ", "|").replace("（", "(").replace("）", ")")
    text = re.sub(r"(?<=[)\]])\s*-+>?|-+>|=>", ">", text)
    nested = bool(re.match(r"[\[(]\s*[\[(]\s*[\[(]", text))
    for pattern in _PAIRS:
        steps: list[Step] = []
        end = 0
        while (begin := _BETWEEN.match(text, end).end()) < len(text):  # type: ignore[union-attr]
            opened = begin - (begin > end and pattern is _PAIRS[1])
            if not (pair := pattern.match(text, opened)):
                break
            gap = text[end:opened]
            is_alternative = set(gap) & set("/|") or (nested and not set(gap) & set(")]"))
            same = is_alternative or (ARROW.search(text) and not set(gap) & set(">→"))
            if not steps or not same:
                steps.append([])
            steps[-1].append((pair[1].strip(), pair[2]))
            end = pair.end()
        else:
            return steps or None
    return None


def split_labels(labels: Sequence[str], *, one_step: bool = False) -> list[tuple[str, str]] | None:
    """O2,1 or j0201 as a job and a step, if every job's steps then count up from the same start.

    Some job must have a second step, unless `one_step` is given.
    """
    distinct = list(dict.fromkeys(labels))
    numbers = [re.findall(r"[0-9]{1,9}", narrow(label)) for label in distinct]
    tries: list[tuple[list[list[str]], tuple[int, ...]]] = []
    if all(len(found) == 2 for found in numbers):
        tries.append((numbers, (0, 1)))
    elif all(len(found) == 1 for found in numbers):
        tries += [([[one[:-n], one[-n:]] for [one] in numbers], (1,)) for n in (2, 1)]
    for pairs, starts in tries:
        steps: dict[str, list[int]] = {}
        for job, step in pairs:
            steps.setdefault(job, []).append(int(step))
        firsts = {min(own) for own in steps.values()}
        gapless = all(len(own) == len({*own}) == max(own) - min(own) + 1 for own in steps.values())
        counted = gapless and len(firsts) == 1 and firsts <= set(starts)
        several = len(steps) > 1 or (len(starts) > 1 and not one_step)
        if counted and several and "" not in steps and (one_step or len(steps) < len(distinct)):
            split = dict(zip(distinct, pairs, strict=True))
            return [(str(int(job)), step) for job, step in map(split.__getitem__, labels)]
    return None
