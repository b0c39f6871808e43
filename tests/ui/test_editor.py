"""The Instances page's editor, in a browser: only there can a change go into a stale table."""

from playwright.sync_api import expect

from tests.ui.test_wandering import Visitor


def set_first_duration(page, duration):
    grid = page.locator("[role=tabpanel]:visible [data-testid=stDataFrame]")
    grid.click(position={"x": grid.bounding_box()["width"] - 40, "y": 52})
    page.keyboard.press("Enter")
    field = page.locator("#portal input")
    field.fill(duration)
    field.press("Enter")
    expect(grid.locator("td", has_text=duration)).to_have_count(1)
    Visitor(page, 0).settle()  # the grid sends an edit a moment later


def test_a_second_change_is_saved_too(page, url):
    page.goto(f"{url}/instances")
    page.get_by_role("tab", name="Edit").click()
    for duration, ending in (("777", "-edited"), ("888", "-edited-2")):
        set_first_duration(page, duration)
        page.get_by_role("button", name="Save as a new instance").click()
        expect(page.get_by_text(f"{ending}. Only you")).to_be_visible()
        expect(page.get_by_text(f"{ending}: one row")).to_be_visible()
        expect(page.locator("[role=tabpanel]:visible td", has_text=duration)).to_have_count(1)
