"""The answer to "Was it luck?", as the player shows it."""

from typing import Any

from imfea.charts import trends
from imfea.charts.panel import significant
from imfea.exploring.luck import NOW, Answer


def luck_status(answer: Answer) -> dict[str, Any]:
    from imfea.study.analysis.comparison import AXES  # SciPy: not for the first page to wait for

    comparison, bands = answer.comparison, {}
    for axis, name in zip(AXES, trends.AXES, strict=False):
        curves = comparison.curves(axis)
        columns = {
            "x": curves["x"].round(5),
            "previous": curves["variant"] != NOW,
            "value": significant(curves["low"].to_numpy()),
            "high": significant(curves["high"].to_numpy()),
        }
        bands[name] = {column: values.tolist() for column, values in columns.items()}
    whose = ", this in blue" if len(comparison.study.plan.variants) > 1 else ""
    key = f"Bands: middle half of the seeds{whose}."
    return {"state": "done", "text": answer.verdict, "key": key, "bands": bands}
