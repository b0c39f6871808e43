"""Quick gestures in a browser, during luck checks and playback, against the model alone."""

import random
import re
from urllib.parse import parse_qsl, urlsplit

import pytest
from playwright.sync_api import expect

import imfea
from imfea.exploring.controls import controls_for
from imfea.exploring.front import front_controls
from imfea.exploring.running import ran_for
from imfea.exploring.session import MORE, Session
from imfea.search.settings.declared import MAIN, SETTINGS
from imfea.search.settings.descriptions import grouped
from imfea.search.settings.presets import PRESETS
from tests.ui.test_wandering import Visitor

ALGORITHMS = ("fea", "im-static", "pso", "ga", "imfea-refined", "ccga")


class Impatient:
    """Does each thing to the page and to a session of its own."""

    def __init__(self, page, url, address):
        self.page, self.session = page, Session()
        self.session.open_query(dict(parse_qsl(address)))
        page.goto(f"{url}/?{address}")
        self.check()

    def controls(self):
        settings, words = self.session.in_force, self.session.setup.words
        return controls_for(grouped(settings, words)[MAIN], settings, words)

    def pick(self, title, option):
        box = self.page.get_by_role("combobox", name=title)
        box.click()
        box.fill(option)
        self.page.get_by_role("option", name=option).first.click()

    def algorithm(self, name):
        if name != self.session.setup.algorithm:
            if name not in front_controls(self.session)[0].options:
                self.pick("Algorithm", "More…")
                self.session.choose("algorithm", MORE)
                Visitor(self.page, 0).settle()
            self.pick("Algorithm", PRESETS[name].label)
            self.session.choose("algorithm", name)

    def scene(self, title):
        self.pick("Scene", title)
        self.session.show_scene(title)

    def press(self, name, times):
        """To the right, or else to the left."""
        title, (least, most, step) = SETTINGS[name].title, SETTINGS[name].slider
        value = getattr(self.session.in_force, name)
        self.page.get_by_role("slider", name=title).focus()
        for _ in range(abs(times)):
            self.page.keyboard.press("ArrowRight" if times > 0 else "ArrowLeft")
            self.page.wait_for_timeout(60)
        if (moved := min(max(value + times * step, least), most)) != value:
            self.session.choose(name, moved)

    def pin(self):
        label = "Unpin" if self.session.pinned else "Pin this run"
        self.page.get_by_role("button", name=label).click()
        (self.session.unpin if self.session.pinned else self.session.pin)()

    def play(self):
        self.page.evaluate("document.querySelector('.imfea-player').player.timeline.play(), 0")

    def check(self):
        """Returns as soon as all agree, so that the next gesture meets the luck check."""
        page, setup = self.page, self.session.setup
        wanted = self.session.to_query()
        page.wait_for_url(
            lambda url: dict(parse_qsl(urlsplit(url).query)) == wanted, timeout=20_000
        )
        run = ran_for(imfea.read(setup.instance), setup).run
        plain = {
            k: v for k, v in run.settings.as_dict().items() if isinstance(v, str | int | float)
        }
        page.wait_for_function(
            """([wanted, best, columns]) => {
                const run = document.querySelector('.imfea-player')?.player.run;
                return run && Object.entries(wanted).every(([k, v]) => run.ran[k] === v)
                    && run.columns.length === columns && run.columns.at(-1).best.at(-1) === best;
            }""",
            arg=[plain, run.instance.show(run.fitness), 2 if self.session.pinned else 1],
        )
        algorithm = page.get_by_role("combobox", name="Algorithm")
        expect(algorithm).to_have_value(PRESETS[setup.algorithm].label)
        for control in self.controls():
            if control.kind == "slider":
                shown = page.get_by_role("slider", name=control.title)
                expect(shown).to_have_value(f"{control.value:g}")
            elif control.kind == "choice":
                shown = page.get_by_role("combobox", name=control.title)
                expect(shown).to_have_value(control.options[control.value])


@pytest.mark.parametrize("seed", [1, 2, 3])
def test_quick_gestures_give_what_the_model_gives(page, motion, url, seed):
    draw = random.Random(seed)
    visitor = Impatient(page, url, "instance=medium-150&algorithm=im-static&generations=210")
    for _ in range(9):
        gesture = draw.choice(["algorithm", "algorithm", "press", "press", "pin", "scene"])
        if gesture == "algorithm":
            visitor.algorithm(draw.choice(ALGORITHMS))
        elif gesture == "press":
            visitor.press(draw.choice(["islands", "population"]), draw.choice([-2, 1, 3]))
        elif gesture == "pin":
            visitor.pin()
        else:
            visitor.scene(draw.choice(["Takeover", "Sealed or a ring", "The paper's IM-FEA"]))
        visitor.check()
        visitor.play()
        page.wait_for_timeout(draw.choice([0, 300, 600]))
    page.wait_for_timeout(1000)
    visitor.check()


def test_another_algorithm_during_a_luck_check_gets_its_own_settings(page, url):
    visitor = Impatient(page, url, "instance=medium-150&algorithm=im-static&generations=410")
    for algorithm in ("fea", "im-static"):
        visitor.algorithm(algorithm)
        visitor.check()
        visitor.press("islands", 1)
        visitor.check()
        expect(page.locator(".luck")).to_contain_text(re.compile("luck|seeds"))
        page.evaluate("document.querySelector('.imfea-player').player.ask('ask')")
        page.wait_for_timeout(400)
    visitor.press("population", -8)
    page.wait_for_timeout(1500)
    visitor.check()
    assert visitor.session.setup.changes == {"generations": 410, "islands": 8, "population": 12}


def test_back_undoes_one_gesture(page, url):
    visitor = Visitor(page, 0)
    page.goto(f"{url}/inside?islands=3")
    visitor.settle()
    inside = page.url
    visitor.press("Open in Explore")
    opened = page.url
    visitor.slider("islands").press("ArrowRight")
    expect(page).to_have_url(re.compile("islands=4"))
    visitor.settle()
    page.go_back()
    visitor.settle()
    expect(visitor.slider("islands")).to_have_value("3")
    assert page.url == opened
    page.go_back()
    visitor.settle()
    assert page.url == inside
