import json
import threading
from dataclasses import replace

import ipywidgets
import pytest

import imfea
from imfea.exploring.controls import controls_for
from imfea.exploring.running import ran_for
from imfea.exploring.scenes import SCENES
from imfea.exploring.session import Session
from imfea.exploring.setup import Setup
from imfea.exploring.toolbar import readings
from imfea.search.settings.declared import NAMES
from imfea.search.settings.presets import presets_for


def test_the_widget_solves_again_when_a_slider_moves():
    explorer = imfea.explore("bakery", generations=20, census=True)
    explorer.controls["islands"].value = 3
    expected = imfea.solve(imfea.read("bakery"), "imfea-dynamic", islands=3, generations=20)
    assert explorer.run.island_history.equals(expected.island_history)
    assert len(json.loads(explorer.player.run)["colours"]) == 3


@pytest.mark.parametrize("algorithm", imfea.PRESETS)
def test_the_widget_runs_what_the_model_gives_for_the_same_gestures(algorithm):
    explorer = imfea.explore("print-shop", "pso", generations=10, time_limit=100)
    session = Session(Setup("print-shop", "pso", {"generations": 10, "time_limit": 100}))
    gestures = [("algorithm", "ccga"), ("algorithm", algorithm), ("population", 16), ("seed", 4)]
    for name, value in gestures:
        explorer.controls[name].value = value
        session.choose(name, value)
        expected = ran_for(imfea.read("print-shop"), session.setup).run
        assert explorer.run.settings == expected.settings
        assert explorer.run.schedule.equals(expected.schedule)
    own = imfea.Settings(**imfea.PRESETS[algorithm].settings)
    for name in ("islands", "topology", "overlap"):
        assert explorer.controls[name].value == getattr(explorer.run.settings, name)
        assert explorer.controls[name].value == getattr(own, name)


def test_the_widget_keeps_what_python_gave_it():
    def halves(island):
        return 0.5

    bowl = imfea.Landscape.from_function(lambda x: float(x @ x), [(-1, 1)] * 3)
    explorer = imfea.explore(
        bowl, "im-static", rate_rule=halves, generations=10, total_population=12
    )
    explorer.controls["algorithm"].value = "im-dynamic"
    explorer.controls["at"].value = "3:restart=9"
    assert "Not changed" in explorer.status.value and explorer.controls["at"].value == ""
    assert (explorer.run.settings.rate_rule, explorer.run.settings.population) == (halves, 2)


@pytest.mark.parametrize(
    ("algorithm", "given", "generations"),
    [
        ("im-static", {"generations": 0}, 0),
        ("im-static", {"tabu_depth": 2}, 200),
        ("memetic", {"generations": 2, "time_limit": None}, 2),
    ],
)
def test_the_widget_adds_no_clock_to_a_counted_run(algorithm, given, generations):
    settings = imfea.explore("three-by-three", algorithm, **given).run.settings
    assert (settings.generations, settings.time_limit) == (generations, None)


def test_a_setting_with_uneven_steps_gets_a_slider_that_holds_the_given_value():
    explorer = imfea.explore("bakery", "im-static", generations=8, migration_interval=7)
    slider = explorer.controls["migration_interval"]
    assert slider.value == explorer.run.settings.migration_interval == 7
    slider.value = 5
    assert slider.value == explorer.run.settings.migration_interval == 5


def press(explorer, label):
    def buttons(widget):
        yield from [widget] * (isinstance(widget, ipywidgets.Button))
        for child in getattr(widget, "children", ()):
            yield from buttons(child)

    [button] = [one for one in buttons(explorer) if one.description == label]
    button.click()


def from_the_player(explorer, message):
    explorer.player._handle_custom_msg(message, [])


def verdict(explorer):
    explorer.run  # noqa: B018
    from_the_player(explorer, {"luck": "ask"})
    explorer._desk.wait_for("luck")
    return explorer.player.luck


def same(run, other):
    return run.island_history.equals(other.island_history)


@pytest.mark.parametrize("problem", ["bakery", "rastrigin-2"])
def test_every_algorithm_offers_the_settings_that_the_app_offers(problem):
    explorer = imfea.explore(problem, "ga", generations=2)
    for algorithm in presets_for(imfea.read(problem).words.kind):
        explorer.controls["algorithm"].value = algorithm
        setup = explorer.session.setup
        offered = {one.name for one in controls_for(NAMES, setup.settings(), setup.words)}
        enabled = {name for name in NAMES if not explorer.controls[name].disabled}
        assert enabled == offered - {"per_island"}, algorithm
    assert explorer.run.algorithm == algorithm


@pytest.mark.parametrize("title", SCENES)
def test_a_scene_is_the_apps_even_beside_a_shop_of_the_same_name(title):
    own = imfea.from_table(imfea.read("bakery").table(), name=SCENES[title].setup.instance)
    explorer = imfea.explore(own, generations=1)
    explorer.controls["scene"].value = title
    scene, session = SCENES[title], explorer.session
    assert (session.setup, session.pinned) == (scene.setup, scene.pinned)
    assert explorer.controls["scene"].value == title
    explorer.controls["instance"].value = ""
    press(explorer, "Reset settings")
    session.unpin()
    explorer.controls["seed"].value = 2
    assert explorer.run.instance is own


def test_a_run_is_shown_as_it_is_and_keeps_its_functions_when_a_slider_moves():
    def halves(island):
        return 0.5

    shop = imfea.read("bakery")
    run = imfea.solve(shop, "im-static", generations=9, rate_rule=halves, at={3: {"restart": 1}})
    explorer = imfea.explore(run)
    assert explorer.run is run
    explorer.controls["rate_rule"].value = "static"
    explorer.controls["rate_rule"].value = halves
    explorer.controls["seed"].value = 2
    exec(explorer.code, names := {"halves": halves})
    assert same(explorer.run, names["run"])
    assert explorer.run.settings == replace(run.settings, seed=2)
    assert imfea.explore(run, islands=3).run.settings == replace(run.settings, islands=3)
    assert imfea.explore(run, "imfea-dynamic").run.algorithm == "imfea-dynamic"
    assert verdict(explorer)["state"] == "done"


def test_a_click_cuts_a_link_and_a_pinned_run_plays_beside_it():
    explorer = imfea.explore("bakery", "im-static", topology="ring", generations=30)
    first = explorer.run
    press(explorer, "Pin this run")
    from_the_player(explorer, {"request": {"kind": "toggle", "generation": 9, "islands": [1, 2]}})
    assert explorer.run.settings == replace(first.settings, at="9:cut=1-2")
    assert len(json.loads(explorer.player.run)["columns"]) == 2
    assert explorer.controls["islands"].disabled and explorer.player.changing_from == 9
    assert verdict(explorer)["state"] == "done"
    press(explorer, "Done")
    assert not explorer.controls["islands"].disabled


def test_endless_work_gives_way_to_a_slider_and_to_stop():
    begun = threading.Event()
    explorer = imfea.explore(
        "bakery",
        "im-static",
        generations=10**9,
        on_generation=lambda live: live.generation > 2 and begun.set(),
    )
    assert begun.wait(120)
    press(explorer, "Stop")
    assert explorer.run.stop_reason == "cancelled"
    press(explorer, "Run again")
    explorer.controls["generations"].value = 5
    assert (explorer.run.generations, explorer.run.stop_reason) == (5, "generations")


def test_a_fault_in_a_users_function_is_shown_as_text_and_loses_nothing():
    def fragile(island):
        if island.size < 10:
            raise RuntimeError("<b>too small</b>")
        return 0.01

    explorer = imfea.explore("bakery", "im-static", rate_rule=fragile, generations=3)
    first = explorer.run
    explorer.controls["population"].value = 4
    assert "&lt;b&gt;too small" in explorer.status.value and explorer.run is first
    explorer.controls["population"].value = 30
    assert explorer.run.settings.population == 30


def test_what_the_explorer_calls_can_read_its_run():
    def in_a_thread():
        explorer.controls["algorithm"].value = "ga"
        seen.append(explorer.run)

    def read(_):
        seen.extend(one.run for one in explorers)

    explorers, seen = [], []
    explorer = imfea.explore("bakery", "im-static", generations=2, on_generation=read)
    explorer.player.observe(read, "run")
    explorer.controls["pooled"].observe(read, "disabled")
    explorer.controls["topology"].observe(read, "disabled")
    explorers.append(explorer)
    (thread := threading.Thread(target=in_a_thread, daemon=True)).start()
    thread.join(20)
    assert not thread.is_alive() and seen[-1].algorithm == "ga"


def test_run_again_also_finishes_a_pinned_run_that_stop_cut_short():
    def stop_once(live):
        if stops:
            with explorer._desk.lock:  # until the gesture has drawn the button
                press(explorer, stops.pop())

    stops = []
    explorer = imfea.explore("bakery", "im-static", generations=9, on_generation=stop_once)
    explorer.run  # noqa: B018
    stops.append("Stop")
    setup = explorer.session.setup
    pair = [setup.with_change("seed", seed) for seed in (2, 3)]
    explorer._attempt(lambda: explorer.session.open(*pair))  # as a scene does
    assert explorer.run.stop_reason == "cancelled"
    press(explorer, "Run again")
    assert explorer.run.generations == explorer._shown.before.run.generations == 9


def test_luck_is_offered_again_if_the_run_that_cut_it_short_fails():
    def fragile(island):
        if island.size < 10:
            raise RuntimeError("too small")
        go_on.wait(20)
        return 0.01

    (go_on := threading.Event()).set()
    explorer = imfea.explore("bakery", "im-static", rate_rule=fragile, generations=3)
    explorer.run  # noqa: B018
    explorer.controls["population"].value = 12
    explorer.run  # noqa: B018
    go_on.clear()
    from_the_player(explorer, {"luck": "ask"})
    explorer.controls["population"].value = 4
    go_on.set()
    assert explorer.player.luck["state"] == "offered"
    assert verdict(explorer)["state"] == "done"


def test_a_run_of_no_generations_stays_one():
    run = imfea.solve(imfea.read("bakery"), "im-static", generations=0)
    explorer = imfea.explore(run)
    explorer.controls["seed"].value = 2
    assert explorer.run.generations == imfea.explore(run, seed=2).run.generations == 0


def test_a_misspelt_setting_or_a_bare_function_is_an_error_of_the_cell():
    with pytest.raises(imfea.InputError, match="did you mean islands"):
        imfea.explore("bakery", island=4)
    with pytest.raises(imfea.InputError, match="from_function"):
        imfea.explore(sum)


def test_a_problem_without_a_bound_is_not_said_to_be_near_one():
    run = imfea.solve(imfea.Landscape.from_function(sum, [(0, 1)] * 3), generations=1)
    assert [one.label for one in readings(run)] == ["Fitness"]


def test_a_run_from_a_start_says_so_in_its_python_and_gets_no_verdict_on_luck():
    shop = imfea.read("bakery")
    start = imfea.solve(shop, "ga", generations=9)
    explorer = imfea.explore(run := imfea.solve(shop, "ga", generations=1, start_from=start))
    exec(explorer.code, names := {"start": start})
    assert same(run, names["run"])
    explorer.controls["seed"].value = 2
    assert "particular" in explorer.player.luck["text"]
