"""The answer to "Was it luck?", as the player shows it."""

import math
from typing import Any

from imfea.charts import trends
from imfea.charts.panel import significant
from imfea.exploring.luck import NOW, SEEDS, Answer


def luck_status(answer: Answer) -> dict[str, Any]:
    comparison, bands = answer.comparison, {}
    each = comparison.study.plan.sample()
    for name in trends.AXES:
        is_unknown = name == "parallel_time" and not all(one.parallel_time for one in each)
        if is_unknown or not answer.verdict:  # a mean alone needs no bands
            continue
        curves = comparison.curves("generations" if name == "generation" else name)
        columns = {
            "x": curves["x"].round(5),
            "previous": curves["variant"] != NOW,
            "value": significant(curves["low"].to_numpy()),
            "high": significant(curves["high"].to_numpy()),
        }
        bands[name] = {column: values.tolist() for column, values in columns.items()}
    whose = ", this setup in blue" if len(each) > 1 else ""
    key = f"Bands: the middle half of {SEEDS} runs{whose}."
    mean = answer.mean if math.isfinite(answer.mean) else None
    return {"state": "done", "text": answer.verdict, "key": key, "bands": bands, "mean": mean}
