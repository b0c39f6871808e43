"""What the labs' checks share."""

from collections.abc import Callable
from math import isclose
from numbers import Real
from typing import Any, TypeVar

import numpy as np

from imfea.base.errors import quoted
from imfea.search.settings.declared import Settings
from imfea.search.settings.presets import beyond_preset
from imfea.study.analysis.comparison import Comparison, unfairness
from imfea.study.design import TUNED

Check = Callable[..., None]
Kind = TypeVar("Kind")

SEEDS = 20
FRESH_SEEDS = 1_001
CANNOT_TELL = "cannot tell"


class Wrong(Exception):
    """Its text tells the student what to change."""


def require(holds: object, otherwise: str) -> None:
    if not holds:
        raise Wrong(otherwise)


def made_by(maker: str, kind: type[Kind], answer: Any) -> Kind:
    require(
        isinstance(answer, kind),
        f"Give what {maker} returns. Yours is of the type {type(answer).__name__}.",
    )
    return answer


def called(function: Any, *arguments: Any) -> Any:
    require(callable(function), "Give the function itself, without brackets after its name.")
    result = function(*arguments)
    require(result is not None and result is not ..., "Your function returns nothing yet.")
    return result


def one_number(answer: Any) -> float:
    require(isinstance(answer, Real), f"Return one number, not a {type(answer).__name__}.")
    return float(answer)


def listed(answer: Any, what: str) -> list[Any]:
    require(np.iterable(answer), f"Return a list of {what}, even if it holds only one.")
    return list(answer)


def equal(found: float, right: float, case: str, hint: str) -> None:
    """The message has enough digits to tell the two apart."""
    if not isclose(found, right):
        digits = next(
            count for count in range(4, 18) if f"{found:.{count}g}" != f"{right:.{count}g}"
        )
        raise Wrong(f"{case} you return {found:.{digits}g}, and not {right:.{digits}g}. {hint}")


def unchanged(settings: Settings, algorithm: str, *but: str) -> None:
    """Apart from the seed and the budget."""
    changed = sorted(beyond_preset(algorithm, settings).keys() - {"seed", "evaluations", *but})
    require(not changed, f"Use {algorithm} as it is. Yours differs in {', '.join(changed)}.")


def fair_comparison(answer: Any, evaluations: int, instance: str = "") -> Comparison:
    """Of two variants, on enough seeds."""
    comparison = made_by("imfea.compare", Comparison, answer)
    plan, names = comparison.study.plan, [one.name for one in comparison.study.instances]
    require(
        not instance or names == [instance],
        f"Compare on {instance}, and not on {', '.join(names)}.",
    )
    require(len(plan.variants) == 2, f"Compare two variants, not {len(plan.variants)}.")
    require(plan.seeds >= SEEDS, f"Use at least {SEEDS} seeds, not {plan.seeds}.")
    budgets = {plan.trial(at).settings.evaluations for at in range(2)}
    require(budgets == {evaluations}, f"Give both the same budget: evaluations={evaluations:_}.")
    reasons = set(comparison.runs["stop_reason"].dropna())
    require(reasons <= {"evaluations"}, "Some runs end early. Give no other stop rule.")
    require(not plan.measures, "Compare the results themselves, with no `measure`.")
    for error in comparison.runs["error"].dropna():
        raise Wrong(f"Some runs failed, so the verdict leaves them out: {error}")
    # With equal evaluations, the size of the population is a choice like any other.
    unfair = [one for one in unfairness(plan) if not one.startswith("Total populations")]
    require(not unfair, " ".join(unfair))
    return comparison


def has_tuned_rival(comparison: Comparison) -> bool:
    return any(label.startswith(TUNED) for label in comparison.labels)


def against_the_rival(
    answer: Any, evaluations: int, instance: str
) -> tuple[Comparison, Settings, dict[str, str]]:
    """Also the settings of the student's variant, and the `winners` for `concludes`."""
    require(
        not isinstance(answer, Comparison) or has_tuned_rival(answer),
        "There is no tuned rival yet. Give one variant, and tuned_rival=True.",
    )
    comparison = fair_comparison(answer, evaluations, instance)
    won = {
        one: "one population" if one.startswith(TUNED) else "islands" for one in comparison.labels
    }
    require("islands" in won.values(), "One of the variants must be your own.")
    own = comparison.study.plan.trial(list(won.values()).index("islands")).settings
    require(own.island_count > 1, "Your variant needs at least two islands.")
    return comparison, own, won


def concludes(comparison: Comparison, conclusion: Any, winners: dict[str, str]) -> None:
    """`winners` has, for each variant's label, the conclusion that says that it won."""
    require(
        conclusion is not ..., "The comparison is right. Now read its verdict, and set `winner`."
    )
    conclusion = conclusion.strip().lower() if isinstance(conclusion, str) else conclusion
    allowed = [*winners.values(), CANNOT_TELL]
    require(
        isinstance(conclusion, str) and conclusion in allowed,
        f"The conclusion must be one of {', '.join(map(quoted, allowed))}.",
    )
    [difference] = comparison.differences
    if not difference.clear:
        hint = "Your comparison found no clear difference, so a lower mean may be luck."
        require(conclusion == CANNOT_TELL, hint)
    else:
        hint = f"Read the verdict again. Lower is better, and {difference.lower} is clearly lower."
        require(conclusion == winners[difference.lower], hint)


def on_fresh_seeds(comparison: Comparison) -> None:
    require(
        comparison.study.plan.first_seed >= FRESH_SEEDS,
        f"You may have chosen your design on these seeds. Give first_seed={FRESH_SEEDS}.",
    )
