"""The two kinds of problem, and their answers."""

from imfea.shop.instance import Instance
from imfea.shop.schedule import Schedule

AnyInstance = Instance
Solution = Schedule
