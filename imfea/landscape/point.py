"""An answer on a landscape: a value for every variable."""

from dataclasses import dataclass
from typing import Any, NoReturn

import pandas as pd
from numpy.typing import NDArray

from imfea.errors import InputError
from imfea.landscape.landscape import Landscape


@dataclass(frozen=True, eq=False)
class Point:
    instance: Landscape
    values: NDArray
    fitness: float

    def __post_init__(self) -> None:
        least, most = self.instance.bounds.T
        values = self.values
        if values.shape != least.shape or not ((least <= values) & (values <= most)).all():
            raise InputError(f"these values are not a point of {self.instance.name}")

    @property
    def makespan(self) -> NoReturn:
        raise InputError(f"{self.instance.name} is a landscape: ask for the fitness instead")

    def table(self) -> pd.DataFrame:
        table = pd.DataFrame({"variable": self.instance.part_names, "value": self.values})
        return (
            table.assign(term=self.instance.terms(self.values))
            if self.instance.has_terms
            else table
        )

    def plain(self) -> NDArray:
        return self.values

    def as_json(self) -> list[Any]:
        return self.values.tolist()
