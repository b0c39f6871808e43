"""A visitor does things in a random order. The controls, the address and the run must agree."""

import json
import random
import re
from urllib.parse import parse_qsl, urlsplit

import pytest
from playwright.sync_api import expect

from imfea.exploring.setup import Setup
from imfea.search.settings.declared import MAIN
from imfea.search.settings.descriptions import grouped, title_of, value_title
from imfea.search.settings.presets import PRESETS
from tests.ui.gestures import address

SLIDERS = ("islands", "population", "migration_rate", "mutation_rate")
SHOPS = ("bicycle-works", "bakery")


class Visitor:
    def __init__(self, page, seed):
        self.page, self.draw = page, random.Random(seed)

    @property
    def path(self):
        return urlsplit(self.page.url).path.strip("/")

    def settle(self):
        """Until the server has been idle, and the address still, for a moment."""
        self.page.wait_for_function(
            """() => {
                const app = document.querySelector('[data-testid=stApp]');
                const idle = app?.dataset.testScriptState === 'notRunning'
                    && document.querySelector('[data-testid=stSidebar], [role=tablist], h2')
                    && !document.querySelector('[data-stale=true]');
                if (!idle || window.address !== location.href) window.since = Date.now();
                window.address = location.href;
                return Date.now() - window.since > 300 && !(window.address = null);
            }""",
            polling=30,
            timeout=90_000,
        )

    def press(self, name, role="button"):
        self.page.get_by_role(role, name=name).first.click()
        self.settle()

    def choose(self, box, option):
        box.click()
        box.fill(option)
        self.page.get_by_role("option", name=option).first.click()
        self.settle()

    def slider(self, name):
        return self.page.get_by_role("slider", name=re.compile(f"^{title_of(name)}"))

    def nudge(self, names):
        slider = self.slider(self.draw.choice(names))
        if slider.count() and slider.first.is_enabled():
            slider.first.press(self.draw.choice(["ArrowLeft", "ArrowRight"]))
            self.page.wait_for_timeout(250)  # sliders wait for further keys
            self.settle()

    def act(self):
        page, draw = self.page, self.draw
        anywhere = ["page", "page", "back", "reload"]
        here = {
            "": [
                "slider",
                "slider",
                "algorithm",
                "instance",
                "undo",
                "unfold",
                "scene",
            ],
            "compare": ["Clone", "The paper's five", "Start from Explore", "edit", "edit", "undo"],
        }.get(self.path, [])
        action = draw.choice(anywhere + 2 * here)
        if action == "page":
            self.press(draw.choice(["Explore", "Explore", "Compare", "Compare", "Lessons"]), "link")
        elif action == "back" and page.evaluate("navigation.canGoBack"):
            page.go_back()
        elif action == "reload":
            page.reload()
        elif action == "slider":
            self.nudge(SLIDERS)
        elif action == "algorithm":
            title = PRESETS[draw.choice(["ga", "im-static", "imfea-static"])].label
            self.choose(page.get_by_role("combobox", name="Algorithm"), title)
        elif action == "instance":
            self.choose(page.get_by_role("combobox", name="Instance"), draw.choice(SHOPS))
        elif action == "unfold":
            page.get_by_text("More settings").click()
        elif action == "scene":
            self.choose(
                page.get_by_role("combobox", name="Scene"),
                draw.choice(["Takeover", "Sealed or a ring"]),
            )
        elif (
            action == "undo"
            and (undo := page.locator("[class*=st-key-undo_] button:visible")).count()
        ):
            undo.first.click()
        elif action == "edit":
            self.open_variant()
            self.nudge(SLIDERS)
            self.close_variant()
        elif action[0].isupper() and page.get_by_role("button", name=action).first.is_enabled():
            self.press(action)
        self.settle()
        return action

    def open_variant(self):
        buttons = self.page.get_by_role("button", name="Settings")
        index = self.draw.randrange(buttons.count())
        buttons.nth(index).click()
        expect(self.slider("mutation_rate")).to_be_visible()
        return index

    def close_variant(self):
        self.page.keyboard.press("Escape")
        expect(self.slider("mutation_rate")).to_have_count(0)

    def check_explore(self):
        page = self.page
        query = parse_qsl(urlsplit(page.url).query)
        setup, notices = Setup.from_query({k: v for k, v in query if not k.startswith("pin.")})
        settings = setup.settings()
        wanted = {"instance": setup.instance, "algorithm": setup.algorithm}
        wanted |= {name: getattr(settings, name) for name in SLIDERS}
        page.wait_for_function(
            """wanted => {
                const player = document.querySelector('.imfea-player');
                const ran = JSON.parse(player?.dataset.ran ?? '{}');
                return Object.entries(JSON.parse(wanted)).every(([k, v]) => ran[k] === v);
            }""",
            arg=json.dumps(wanted),
        )
        assert not notices
        expect(page.get_by_role("combobox", name="Algorithm")).to_have_value(
            PRESETS[setup.algorithm].label
        )
        for name in SLIDERS:
            if self.slider(name).count():
                assert float(self.slider(name).input_value()) == wanted[name], name
        undo = page.locator("[class*=st-key-undo_] button:visible")
        expect(undo).to_have_count(
            len(setup.departures().keys() - grouped(settings, setup.words)[MAIN])
        )

    def check_compare(self):
        """What a variant's sliders show is the default, or else is listed beside it."""
        index = self.open_variant()
        listed = self.page.locator(f"[class*=st-key-undo_variant_{index}_]").all_inner_texts()
        query = dict(parse_qsl(urlsplit(self.page.url).query))
        defaults = Setup(algorithm=query[f"{'abcdef'[index]}.algorithm"]).settings()
        for name in ("islands", "mutation_rate"):
            value = float(self.slider(name).input_value())
            text = f"{title_of(name)}: {value_title(name, value)}"
            assert (value != getattr(defaults, name)) == any(text in line for line in listed), text
            assert value == float(query.get(f"{'abcdef'[index]}.{name}", getattr(defaults, name)))
        self.close_variant()


@pytest.mark.parametrize("seed", [1])
def test_wandering(page, url, seed):
    visitor, done = Visitor(page, seed), []
    page.goto(address(url))
    visitor.settle()
    for _ in range(30):
        done.append(visitor.act())
        print(done[-1], page.url)
        assert not page.locator("[data-testid=stException]").count()
        if visitor.path == "":
            visitor.check_explore()
        elif visitor.path == "compare":
            visitor.check_compare()
    assert len(set(done)) > 6


def test_a_variant_opened_late_has_its_settings(page, url):
    visitor = Visitor(page, 0)
    page.goto(f"{url}/compare?instance=bakery&generations=20&seeds=2")
    visitor.settle()
    visitor.press("Clone")
    page.get_by_role("button", name="Settings").nth(1).click()
    expect(visitor.slider("islands")).to_have_value("6")
    visitor.choose(page.get_by_role("combobox", name="Topology"), "Ring")
    expect(page.locator("[class*=st-key-undo_] button:visible")).to_have_count(1)
