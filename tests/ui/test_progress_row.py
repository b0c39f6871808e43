"""On Explore, the progress bar and Stop move nothing."""

import pytest
from playwright.sync_api import expect

from tests.ui.gestures import address


@pytest.mark.parametrize("size", [(1366, 768), (390, 844)], ids=["laptop", "phone"])
def test_the_progress_row_takes_no_room_and_can_stop_the_run(page, url, size):
    page.set_viewport_size({"width": size[0], "height": size[1]})
    page.goto(address(url, algorithm="ga", generations=0, time_limit=300))
    expect(page.locator(".imfea-player svg").first).to_be_visible()
    main = page.get_by_test_id("stMainBlockContainer")
    stop = main.get_by_role("button", name="Stop")
    expect(stop).to_be_in_viewport(ratio=1)
    title = page.locator(".st-key-title").bounding_box()
    row = stop.bounding_box()
    assert row["y"] + row["height"] <= title["y"], "it is above the page's content"
    figure = page.locator(".imfea-player")
    while_running = figure.bounding_box()["y"]
    stop.click()
    expect(stop).to_have_count(0)
    assert figure.bounding_box()["y"] == pytest.approx(while_running, abs=1)
