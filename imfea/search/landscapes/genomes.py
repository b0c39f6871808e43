"""Between the engine's genes and the vectors that users' functions see."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from imfea.base.errors import InputError
from imfea.base.words import counted
from imfea.problems.landscape.landscape import Landscape
from imfea.problems.landscape.point import Point
from imfea.search.engine.compiled.types import Floats
from imfea.usercode.calling import Unexpected, advice_on_wrapping, numbers_in


class LandscapeGenomes:
    def __init__(self, landscape: Landscape) -> None:
        self.landscape = landscape
        self.expected = f"one genome, a vector of {counted(landscape.size, 'number')}"

    def read(self, genes: Floats) -> NDArray:
        return self.landscape.as_values(genes)

    read_all = read

    def write(self, genome: Any, genes: Floats) -> None:
        values = numbers_in(genome, "the genome").astype(np.float64)
        if values.shape != genes.shape:
            raise Unexpected(
                f"the genome has the shape {values.shape}, and not {genes.shape}"
                + advice_on_wrapping(len(values) if values.shape[1:] == genes.shape else 0)
            )
        try:
            genes[:] = Point(self.landscape, values, np.nan).values
        except InputError as error:
            least, most = self.landscape.bounds.T
            is_outside = ((values < least) | (values > most)).any()
            mend = "np.clip" if is_outside else "np.round" if np.isfinite(values).all() else ""
            raise Unexpected(f"{error} ({mend} can help)" if mend else error) from None
