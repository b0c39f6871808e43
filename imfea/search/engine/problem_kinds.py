"""The one place in the engine that knows the kinds of problem."""

from collections.abc import Callable
from typing import Any

from imfea.base.errors import InputError, quoted
from imfea.problems.kinds import AnyInstance, Solution
from imfea.problems.landscape.landscape import Landscape
from imfea.problems.shop.instance import Instance
from imfea.search.engine.problem import Problem
from imfea.search.landscapes.problem import LandscapeProblem
from imfea.search.shops.problem import ShopProblem

_PROBLEMS: dict[type, Callable[[Any], Problem[Any]]] = {
    Instance: ShopProblem,
    Landscape: LandscapeProblem,
}


def problem_of(instance: AnyInstance) -> Problem[Solution]:
    for kind, problem in _PROBLEMS.items():
        if isinstance(instance, kind):
            return problem(instance)
    raise InputError(f"expected an instance, from imfea.read(...), not {quoted(instance)}")
