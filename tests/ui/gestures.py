"""Addresses, and clicks on a chart's marks, for the browser tests."""

from urllib.parse import urlencode

# Short runs keep the luck checks short too.
SETUP = {"instance": "bicycle-works", "algorithm": "imfea-rare", "generations": 40}


def address(url, path="", **query):
    """It names a whole setup, so that the test does not depend on Explore's opening."""
    return f"{url}/{path}?{urlencode(SETUP | query)}"


def click_mark(mark):
    """At its middle, on whatever lies on top. A chart that is resized makes its marks anew."""
    for _ in range(100):
        mark.evaluate("mark => mark.scrollIntoView({ block: 'nearest' })")
        box = mark.bounding_box()
        mark.page.wait_for_timeout(150)
        if box and box == mark.bounding_box():
            mark.page.mouse.click(box["x"] + box["width"] / 2, box["y"] + box["height"] / 2)
            return
    raise AssertionError(f"{mark} never came to rest")


def click_link(graph):
    click_mark(graph.locator("line[stroke-width='14']").first)
