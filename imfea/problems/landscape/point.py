"""An answer on a landscape: a value for every variable."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING, NoReturn

import numpy as np
from numpy.typing import NDArray

from imfea.base.errors import InputError
from imfea.base.frames import data_frame
from imfea.problems.landscape.landscape import Landscape

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True, eq=False)
class Point:
    instance: Landscape
    values: NDArray
    fitness: float

    def __post_init__(self) -> None:
        least, most = self.instance.bounds.T
        values = self.values
        problem = f"these values are not a point of {self.instance.name}"
        if values.shape != least.shape:
            raise InputError(f"{problem}, which has {len(least)} variables")
        for at in np.flatnonzero(~((least <= values) & (values <= most))):
            raise InputError(
                f"{problem}: variable {at + 1} is {values[at]}, outside {least[at]} to {most[at]}"
            )
        whole = self.instance.integrality
        for at in np.flatnonzero(
            (self.instance.bits if whole is None else whole) & (values % 1 > 0)
        ):
            raise InputError(f"{problem}: variable {at + 1} is {values[at]}, and not whole")

    @property
    def makespan(self) -> NoReturn:
        raise InputError(f"{self.instance.name} is a landscape: ask for the fitness instead")

    def table(self) -> pd.DataFrame:
        table = data_frame({"variable": self.instance.part_names, "value": self.values})
        return (
            table.assign(term=self.instance.terms(self.values))
            if self.instance.has_terms
            else table
        )

    def plain(self) -> NDArray:
        return self.values

    def as_json(self) -> list[float]:
        return self.values.tolist()
