"""The two classes of docs/teaching.md, step by step, each in one visit."""

import pytest
from playwright.sync_api import expect

from tests.ui.gestures import click_link


class Student:
    def __init__(self, page):
        self.page = page

    def press(self, name, role="button"):
        self.page.get_by_role(role, name=name).first.click()

    def sees(self, text):
        expect(self.page.get_by_text(text).first).to_be_visible(timeout=120_000)

    def choose(self, box, option):
        self.page.get_by_role("combobox", name=box).click()
        self.page.get_by_role("option", name=option).click()

    def lesson(self, title, prediction, chart=None, run=True):
        page = self.page
        expect(page.get_by_role("heading", name=title)).to_be_in_viewport()
        if run:
            page.get_by_role("radiogroup").get_by_text(prediction, exact=True).click()
            self.press("Run the experiment")
            self.sees(f"As you predicted: {prediction}")
        if chart:
            page.get_by_label("Timeline").fill("2")
            page.locator(f".slot-{chart}").first.scroll_into_view_if_needed()
            expect(page.locator(f".slot-{chart} svg").first).to_be_visible()
        self.press("Next:")


@pytest.fixture
def student(page, url):
    page.goto(url)
    yield Student(page)
    assert not page.get_by_test_id("stException").count()


def test_the_first_class(motion, student, page):
    student.sees("Finish 10 jobs on 8 machines")
    page.wait_for_function("document.querySelector('.imfea-player')?.dataset.generation < 99")
    student.press("Pause")
    page.emulate_media(reduced_motion="reduce")
    student.press("Start the course", "link")
    student.press("Start:")
    student.lesson("One population or many", "One population of 80", "variety")
    student.lesson("Opening the links", "Linked after generation 100", "population")

    student.press("Explore", "link")
    student.choose("Scene", "Sealed or a ring")
    student.sees("Sealed islands (left) stay far apart")
    expect(page.locator(".slot-migration.first svg")).to_have_count(2)
    page.get_by_label("Timeline").fill("20")
    student.press("Change from here")
    student.sees("Changing from generation 20")
    graph = page.locator(".slot-migration").last
    graph.scroll_into_view_if_needed()
    click_link(graph)
    student.sees("After generation 20 · Cut")
    student.press("Remove: After generation 20 · Cut")
    expect(page.get_by_text("After generation 20 · Cut")).to_have_count(0)

    student.press("Lessons", "link")
    student.press("Continue:")
    # Their results are in tests/teaching, and take long.
    student.lesson("Too little and too much", "Rare migration", run=False)
    student.lesson("Topology and takeover", "Islands on a one-way ring", "migration")
    student.lesson("For time", "A ring of 16 islands", "cores")
    student.lesson("For not knowing the settings", "Mixed islands, dynamic migration", run=False)
    student.lesson("punish an early commitment", "Rare migration", run=False)
    expect(page.get_by_role("heading", name="When factors pay")).to_be_visible()

    student.press("Compare", "link")
    student.press("Add a tuned single population")
    student.sees("Tuned single population (")


def test_the_second_class(student, page):
    student.choose("Scene", "The paper's IM-FEA")
    student.sees("It stalled because")
    student.press("Inside a generation", "link")
    student.press("Next")
    student.sees("After mutation")
    page.get_by_role("radio", name="Share").click()
    student.sees("Share overwrites the individual with the best makespan")
    page.reload()
    student.sees("Share overwrites the individual with the best makespan")

    student.press("Explore", "link")
    student.choose("Scene", "The paper's IM-FEA")
    student.press("Rank by makespan from here")
    student.sees("After generation 200 · Islands rank by")
    student.press("Paper", "link")
    student.sees("Paul Reesman")
