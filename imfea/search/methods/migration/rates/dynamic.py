"""The paper's rule: islands that do better than average become more attractive to migrants."""

import math

from imfea.search.engine.archipelago import Archipelago
from imfea.search.methods.migration.rates.static import STEP, Static, set_rates


def paper_rate(rate: float, mean: float, overall_mean: float) -> float:
    if math.isclose(mean, overall_mean, rel_tol=1e-13):
        return rate
    return rate + STEP if mean < overall_mean else rate - STEP


class Dynamic(Static):
    def adapt(self, world: Archipelago) -> None:
        means = world.mean_costs().tolist()
        overall = sum(means) / len(means)
        if math.isinf(overall):  # penalties near the largest float
            overall = sum(mean / len(means) for mean in means)
        pairs = zip(world.rates.tolist(), means, strict=True)
        set_rates(world, [paper_rate(rate, mean, overall) for rate, mean in pairs])
