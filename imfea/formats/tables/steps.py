"""The order of a job's steps, from their labels."""

import re

from imfea.base.errors import InputError, quoted
from imfea.formats.choices import Notes
from imfea.formats.text import narrow, parse_number
from imfea.problems.shop.instance import Label

_COUNTED = re.compile(
    r"(?:(?:[a-z]{1,2}|opn?|oper|operation|step|task|stage|phase|seq|job|schritt|vorgang|paso|passo|etapa|étape|"
    r"opération|operación|operação|工序|第)[ ._#{-]*)?[0-9]{1,15}(?![^\W\d_]{2})",
    re.IGNORECASE,
)


def step_label(text: str) -> Label:
    """'010' and '10.0' are step 10."""
    number = parse_number(text)
    whole = number is not None and abs(number) < 10**15 and number == int(number)
    return int(number) if number is not None and whole else text


def is_counted(step: Label) -> bool:
    """Whether a label numbers its step, as "Op 10" does and "Drill 8mm" does not."""
    text = narrow(str(step))
    return parse_number(text) is not None or bool(_COUNTED.match(text))


def numbers_in(step: Label) -> list[int]:
    return list(map(int, re.findall(r"[0-9]{1,15}", narrow(str(step)))))


def ordered(job: str, steps: list[Label], notes: Notes) -> list[Label]:
    """By their numbers. Steps named by words keep the order of their rows."""
    if all(isinstance(step, int) for step in steps):
        return sorted(steps)
    listed = quoted(", ".join(map(str, steps)))
    unclear = InputError(f"job {job}: the order of the steps {listed} is unclear; number them")
    by_numbers = sorted(steps, key=numbers_in)
    if None not in [parse_number(str(step)) for step in steps]:
        as_decimals = sorted(steps, key=lambda step: parse_number(str(step)) or 0)
        if by_numbers == as_decimals or steps in (by_numbers, as_decimals):  # 1.10 may follow 1.9
            return by_numbers if steps == by_numbers else as_decimals
        raise unclear
    numbers = [tuple(numbers_in(step)) for step in steps]
    if all(numbers) and numbers == sorted(set(numbers)):
        return steps
    prefixes = {re.split(r"\d", str(step))[0].casefold().strip(" ._#-") for step in steps}
    if all(map(is_counted, steps)) and len(prefixes) == 1:
        if len(set(numbers)) < len(steps):
            raise unclear
        return by_numbers
    if any(isinstance(step, int) for step in steps):
        raise unclear
    if all(numbers) and by_numbers != steps:
        notes.warn("steps are taken in the order of their rows, not by the numbers in their names")
    return steps
