"""What the labs' checks share."""

from collections.abc import Callable
from typing import Any, TypeVar

from imfea.base.errors import quoted
from imfea.study.analysis.comparison import Comparison, unfairness
from imfea.study.design import TUNED

Check = Callable[..., None]
Kind = TypeVar("Kind")

SEEDS = 20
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


def fair_comparison(answer: Any, instance: str = "") -> Comparison:
    """Of two variants, on enough seeds."""
    comparison = made_by("imfea.compare", Comparison, answer)
    plan, names = comparison.study.plan, [one.name for one in comparison.study.instances]
    require(not instance or names == [instance], f"Compare on {instance}, not on {names[0]}.")
    require(len(plan.variants) == 2, f"Compare two variants, not {len(plan.variants)}.")
    require(plan.seeds >= SEEDS, f"Use at least {SEEDS} seeds, not {plan.seeds}.")
    budgets = {plan.trial(at).settings.evaluations for at in range(2)}
    require(len(budgets) == 1 and None not in budgets, "Give both the same evaluations.")
    # With equal evaluations, the size of the population is a choice like any other.
    unfair = [one for one in unfairness(plan) if not one.startswith("Total populations")]
    require(not unfair, " ".join(unfair))
    return comparison


def has_tuned_rival(comparison: Comparison) -> bool:
    return any(label.startswith(TUNED) for label in comparison.labels)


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
        hint = f"Read the verdict again. Lower is better, and {difference.sentence()}"
        require(conclusion == winners[difference.lower], hint)
