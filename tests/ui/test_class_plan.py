"""The plan of docs/teaching.md, step by step, in one visit."""

from playwright.sync_api import expect


def test_the_class_plan(page, url):
    def press(name, role="button"):
        page.get_by_role(role, name=name).first.click()

    def sees(text):
        expect(page.get_by_text(text).first).to_be_visible()

    def lesson(title, prediction, chart):
        press("Lessons", "link")
        page.get_by_test_id("stSidebar").get_by_text(title).click()
        expect(page.get_by_role("heading", name=title)).to_be_visible()
        page.get_by_test_id("stMain").get_by_role("radiogroup").get_by_text(prediction).click()
        press("Run the experiment")
        sees(f"As you predicted: {prediction}")
        page.get_by_label("Timeline").fill("2")
        expect(page.locator(f".slot-{chart} svg").first).to_be_visible()

    page.goto(url)
    press("Play")
    page.wait_for_function("document.querySelector('.imfea-player').dataset.generation < 99")
    lesson("Reading a schedule", "On the critical path", "gantt")

    press("Explore", "link")
    press("Sealed or a ring")
    expect(page.locator(".slot-between svg")).to_have_count(2)
    expect(page.locator(".luck")).to_contain_text("the pinned")
    lesson("One population or many", "One population of 80", "diversity")
    lesson("When islands beat one population", "Rare migration", "population")
    lesson("When factors pay", "IM-FEA", "population")
    sees("On rastrigin-30-k3 it says")

    press("Explore", "link")
    press("The paper's IM-FEA")
    sees("It stalled because")
    press("Inside a generation", "link")
    press("Next")
    sees("After mutation")
    page.get_by_text("Share", exact=True).click()
    sees("Share overwrites the individual with the best makespan")

    press("Explore", "link")
    press("Rank by makespan")
    press("Was it luck?")
    expect(page.locator(".luck")).to_contain_text("Not luck")
    lesson("Converged is not good", "GA, 300 generations", "convergence")
    press("Paper", "link")
    sees("The claims")
    assert not page.get_by_test_id("stException").count()
