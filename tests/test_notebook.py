import json

import nbformat
from nbclient import NotebookClient

import imfea
from imfea.paths import APP_ROOT


def test_the_tour_runs_and_draws_its_charts(tmp_path):
    tour = nbformat.read(APP_ROOT / "docs" / "tour.ipynb", as_version=4)
    NotebookClient(tour, timeout=300, resources={"metadata": {"path": tmp_path}}).execute()
    outputs = [json.dumps(cell.outputs) for cell in tour.cells if cell.cell_type == "code"]
    assert sum("image/svg+xml" in output for output in outputs) >= 6
    assert not any("cdn." in output for output in outputs)
    assert any("widget-view" in output for output in outputs)


def test_the_widget_solves_again_when_a_slider_moves():
    explorer = imfea.explore("bakery", generations=20, census=True)
    explorer.controls["islands"].value = 3
    expected = imfea.solve(imfea.read("bakery"), "imfea-dynamic", islands=3, generations=20)
    assert explorer.run.island_history.equals(expected.island_history)
    assert len(json.loads(explorer.player.run)["colours"]) == 3
