"""The one place in the engine that knows the kinds of problem."""

from collections.abc import Callable
from typing import Any

from imfea.errors import InputError, quoted
from imfea.kinds import AnyInstance
from imfea.landscape.landscape import Landscape
from imfea.search.landscapes.problem import LandscapeProblem
from imfea.search.problem import Problem
from imfea.search.shops.problem import ShopProblem
from imfea.shop.instance import Instance

_PROBLEMS: dict[type, Callable[[Any], Problem]] = {
    Instance: ShopProblem,
    Landscape: LandscapeProblem,
}


def problem_of(instance: AnyInstance) -> Problem:
    for kind, problem in _PROBLEMS.items():
        if isinstance(instance, kind):
            return problem(instance)
    raise InputError(f"expected an instance, from imfea.read(...), not {quoted(instance)}")
