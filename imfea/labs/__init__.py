"""Checks for the exercises in `docs/labs`. A check says what is wrong, and does not raise."""

import inspect
import re
import traceback
from typing import Any

from imfea.base.errors import InputError, quoted
from imfea.base.words import counted
from imfea.labs.drawing import draw_tour
from imfea.teaching.labs import migration, repair, tours, watching
from imfea.teaching.labs.checking import Check, Wrong
from imfea.teaching.labs.tours import CITIES

__all__ = ["CITIES", "check", "draw_tour", "passed", "report"]

CHECKS: dict[str, Check] = {
    f"{lab}.{number}": one
    for lab, module in enumerate((watching, migration, tours, repair), 1)
    for number, one in enumerate(module.CHECKS, 1)
}
_passed: dict[str, bool] = {}


def _fault(exercise: str, answers: tuple[Any, ...]) -> str:
    if not answers or answers[0] is ... or answers[0] is None:
        return "Not answered yet: put your answer in place of the three dots."
    if len(answers) != (wanted := len(inspect.signature(CHECKS[exercise]).parameters)):
        return (
            f"This check takes {counted(wanted, 'answer')}, as in the lab, and not {len(answers)}."
        )
    try:
        CHECKS[exercise](*answers)
    except (Wrong, InputError) as wrong:
        return str(wrong)
    except Exception as error:  # the student's own code, most likely
        frames = traceback.extract_tb(error.__traceback__)
        own = [one.line for one in frames if "imfea" not in one.filename and one.line]
        where = f" The line is: {own[0]}" if own else ""
        is_no_list = re.match("'(Island|Newcomers)' object", str(error))
        hint = " An island is not a list: use its `fitness` or its `keys`." if is_no_list else ""
        return f"Your answer raised {type(error).__name__}: {error}.{hint}{where}"
    return ""


def check(exercise: str, *answers: Any) -> None:
    """Print whether the answers to an exercise, such as "2.1", are right, or what is wrong.

    Give what the exercise's cell names: a run, a function, or a comparison and its winner.
    """
    if exercise not in CHECKS:
        raise InputError(f"there is no exercise {quoted(exercise)}; they are {', '.join(CHECKS)}")
    fault = _fault(exercise, answers)
    _passed[exercise] = not fault
    print(f"✗ {exercise}: {fault}" if fault else f"✓ {exercise} is right.")


def passed(exercise: str) -> bool:
    """Whether its latest check passed."""
    return _passed.get(exercise, False)


def report(lab: int) -> None:
    """Print how each exercise of a lab stood at its latest check."""
    own = [name for name in CHECKS if name.startswith(f"{lab}.")]
    marks = "  ".join(f"{'✓' if passed(name) else '✗'} {name}" for name in own)
    print(f"Lab {lab}: {sum(map(passed, own))} of {len(own)} right.  {marks}")
