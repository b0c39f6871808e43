"""Charts keep their data, however much there is, whatever its names and Altair's settings."""

import json
from xml.etree.ElementTree import fromstring

import altair as alt
import numpy as np
import pandas as pd
import pytest

import imfea
from imfea import InputError, charts
from imfea.charts.combining import combinable
from imfea.charts.figure import Figure
from imfea.charts.panel import Template
from imfea.workers import vega


def line_of(rows):
    table = pd.DataFrame({"x": np.arange(rows), "y": 1})
    return alt.Chart(table).mark_line().encode(x="x", y="y")


@pytest.mark.parametrize("transformer", ["json", "csv", "default"])
def test_any_transformer_leaves_every_row_in_the_chart(transformer, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    plain = line_of(5001).properties(description="A line")
    ours, other = (combinable(line_of(rows), width=100, height=100) for rows in (5001, 2))
    with alt.data_transformers.enable(transformer):
        specs = [
            ours.to_dict(),
            (ours | other).to_dict(),
            Figure.of(plain).spec,
            Template(plain).spec,
        ]
        [picture] = vega.svgs([line_of(3)])
        assert alt.data_transformers.active == transformer
    assert [max(map(len, spec["datasets"].values())) for spec in specs] == [5001] * 4
    assert picture == vega.svgs([line_of(3)])[0] and not list(tmp_path.glob("altair*"))


def test_takeover_draws_many_variants():
    variants = [{"algorithm": "ga", "label": f"v{at}"} for at in range(14)]
    small = {"islands": 1, "population": 4, "generations": 398, "seeds": 2, "workers": 1}
    spec = charts.takeover(imfea.compare("sphere-2", variants, **small)).to_dict(validate=False)
    assert max(map(len, spec["datasets"].values())) == 14 * 399


def test_control_characters_are_drawn_as_signs():
    shop = imfea.Instance.from_jobs(
        [[{0: 3}, {1: 2}], [{1: 4, 0: 1}]],
        ["Saw\x01", "Saw\x02"],
        name="odd\x07",
        job_names=["A\x00", "B\x1b"],
        operation_names=["a\x08", "b\ufffe", "c\x0c"],
    )
    small = {"islands": 2, "population": 4, "generations": 3}
    run = imfea.solve(shop, "imfea-static", **small)
    variants = [{"algorithm": "ga", "label": "one\x03"}, "im-static"]
    result = imfea.compare(shop, variants, seeds=3, workers=1, **small)
    drawn = [charts.gantt(run), charts.processing_times(shop), charts.factor_map(run)]
    drawn += [charts.distribution(result), charts.takeover(result), charts.archipelago(run)]
    pictures = vega.svgs(drawn)
    assert all(fromstring(picture).tag.endswith("svg") for picture in pictures)
    assert "Saw␁" in pictures[0] and "Saw␂" in pictures[0]
    for chart in (*drawn, drawn[0] & drawn[3]):  # as `chart.save` would get it
        assert "\\u000" not in json.dumps(chart.to_dict(validate=False))


def test_a_faulty_chart_does_not_blame_ulimit():
    with pytest.raises(InputError, match="could not draw") as refusal:
        vega.svg({"mark": "nonesuch"})
    assert "ulimit" not in str(refusal.value)
