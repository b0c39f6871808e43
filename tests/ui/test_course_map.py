"""The Lessons page's map, in a real browser."""

import re

from playwright.sync_api import expect


def test_a_visitor_goes_from_the_map_to_a_lesson_and_a_challenge_and_gets_marks(page, url):
    page.goto(f"{url}/lessons")
    lesson = page.locator(".st-key-card_lesson_2-one-or-many")
    expect(lesson.get_by_role("link")).to_be_visible()
    lesson.click()  # anywhere on the card
    expect(page).to_have_url(re.compile("lesson=2-one-or-many"))
    page.get_by_role("radiogroup").get_by_text("One population of 80").click()
    page.get_by_role("button", name="Run the experiment").click()
    page.get_by_role("button", name="Next: Opening the links").first.wait_for()
    expect(page.get_by_text("As you predicted")).to_be_visible()
    page.get_by_role("button", name="Next: Opening the links").first.click()
    expect(page.get_by_role("heading", name="Opening the links")).to_be_in_viewport()
    page.get_by_role("link", name="All lessons").click()

    challenge = page.locator(".st-key-card_challenge_deadline")
    expect(challenge.get_by_role("link")).to_be_visible()
    challenge.click()
    expect(page).to_have_url(re.compile("challenge=deadline"))
    expect(page.get_by_text(re.compile("Now .* of 3 goals"))).to_be_visible()
    page.get_by_role("link", name="Lessons").first.click()
    expect(lesson).to_contain_text("Done, as you predicted")
    expect(challenge).to_contain_text("0 of 3 goals")
    page.get_by_role("button", name="Continue: Opening the links").click()
    expect(page.get_by_role("heading", name="Opening the links")).to_be_in_viewport()
    page.go_back()
    expect(lesson).to_be_visible()
