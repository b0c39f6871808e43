"""The two kinds of problem, and their answers."""

from imfea.base.errors import InputError, quoted
from imfea.problems.landscape.landscape import Landscape
from imfea.problems.landscape.point import Point
from imfea.problems.shop.instance import Instance
from imfea.problems.shop.schedule import Schedule

AnyInstance = Instance | Landscape
Solution = Schedule | Point


def own_function_of(instance: object) -> Landscape | None:
    """The instance, if it is a user's function."""
    return instance if isinstance(instance, Landscape) and instance.function else None


def shop_for(purpose: str, instance: object) -> Instance:
    if isinstance(instance, Landscape):
        raise InputError(f"{purpose} needs a shop, and {instance.name} is a landscape")
    if not isinstance(instance, Instance):
        raise InputError(f"expected an instance, from imfea.read(...), not {quoted(instance)}")
    return instance


def schedule_for(purpose: str, solution: Solution) -> Schedule:
    shop_for(purpose, solution.instance)
    assert isinstance(solution, Schedule)
    return solution
