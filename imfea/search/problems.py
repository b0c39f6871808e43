"""The one place that knows which problem an instance is."""

from imfea.kinds import AnyInstance
from imfea.search.problem import Problem
from imfea.search.shops.problem import ShopProblem


def problem_of(instance: AnyInstance) -> Problem:
    return ShopProblem(instance)
