"""The model of an exploration, with no browser: random gestures, and cases worked by hand."""

import random
from dataclasses import replace
from types import SimpleNamespace
from urllib.parse import parse_qsl

import pytest

import imfea
from imfea.exploring.controls import algorithm_control, controls_for
from imfea.exploring.history import History, previous_run
from imfea.exploring.refusals import in_controls_words
from imfea.exploring.running import REPEATING, Ran, ran_for
from imfea.exploring.scenes import SCENES
from imfea.exploring.session import Session
from imfea.exploring.setup import Setup
from imfea.search.settings.declared import NAMES, SETTINGS
from imfea.search.settings.presets import PRESETS, settings_for
from tests.exploring.luck import answer

RING = Setup("bakery", "im-static", {"topology": "ring", "generations": 20})
INSTANCES = ("bakery", "print-shop", "trap-12-k4", "sphere-6")
OF_AN_ALGORITHM = {"pooled", "compete", "competition", "optimiser", "ranking", "rate_rule"}


def pretended(setup):
    """As much of a run as a gesture reads."""
    settings = setup.settings()
    run = SimpleNamespace(
        generations=settings.generations or 37,
        stop_reason="generations" if settings.generations else "time_limit",
        settings=SimpleNamespace(tabu_depth=50),
    )
    return Ran(setup, run)


def controls_of(session):
    setup, mid_run = session.setup, session.changing_from is not None
    shown = controls_for(NAMES, session.in_force, setup.words, mid_run=mid_run)
    return {one.name: one for one in (algorithm_control(setup), *shown)}


def value_for(control, draw):
    if control.options:
        return draw.choice(list(control.options))
    if control.kind == "slider":
        return draw.choice(SETTINGS[control.name].offered)
    if control.kind == "text":
        return draw.choice(["", "5:cut=1-2;9:restart=3", "1,2", "0,1,2,3,4,5", "nonsense"])
    return not control.value if control.kind == "switch" else draw.choice([None, 2, 30])


def some_gesture(session, draw):
    """A method's name, and its arguments."""
    shown, at = pretended(session.setup), session.setup.at
    generation = draw.choice([3, 10, shown.run.generations])
    control = draw.choice([one for one in controls_of(session).values() if not one.locked])
    gestures = [("choose", control.name, value_for(control, draw))] * 8 + [
        ("choose", "algorithm", draw.choice(list(algorithm_control(session.setup).options))),
        ("choose", "instance", draw.choice(INSTANCES)),
        draw.choice([("pin",), ("unpin",), ("show_scene", draw.choice(list(SCENES))), ("reset",)]),
        ("finish_changing",),
        ("finish_changing",),
    ]
    if not session.setup.improve:
        gestures += [
            ("change_from", generation, shown),
            ("toggle", tuple(draw.sample(range(1, 7), draw.randint(1, 2))), generation, shown),
            *(("remove_change", one, name) for one in list(at)[:1] for name in at[one]),
        ]
    if session.setup.words.kind == "shop" and draw.random() < 0.3:
        gestures.append(("improve", shown))
    return draw.choice(gestures)


def choices_of(setup):
    return {"instance": setup.instance, **setup.choices}


def may_change(before, method, *arguments):
    """The one thing touched, and a budget that a change in mid-run or an improvement needs."""
    borrowed = set(REPEATING) if before.originals else set()
    if method in ("pin", "unpin", "finish_changing", "change_from"):
        return set()
    if method != "choose":
        return {"at", *REPEATING}
    name = "per_island" if arguments[0].startswith("spread_") else arguments[0]
    if name == "algorithm":
        return {name, *OF_AN_ALGORITHM, *borrowed}
    if before.changing_from is None or name == "instance":
        return {name, *borrowed}
    return {"at", *REPEATING}


@pytest.mark.parametrize("seed", range(40))
def test_a_gesture_changes_only_what_it_touches_and_the_address_holds_the_rest(seed):
    draw, session = random.Random(seed), Session(RING)
    for _ in range(80):
        before, (method, *arguments) = replace(session), some_gesture(session, draw)
        try:
            getattr(session, method)(*arguments)
        except imfea.InputError as error:
            assert session == before and arguments[0] not in ("algorithm", "instance")
            assert "_" not in in_controls_words(error).split("as in")[0].split("'")[0]
            continue
        old, new = choices_of(before.setup), choices_of(session.setup)
        if method not in ("show_scene", "reset"):
            changed = {name for name in old | new if old.get(name) != new.get(name)}
            assert changed <= may_change(before, method, *arguments), (method, arguments)
        linked = Session()
        assert linked.open_query(session.to_query()) == []
        assert linked.to_query() == session.to_query()
        assert linked.setup.settings() == session.setup.settings()
        for name, control in controls_of(session).items():
            if name in SETTINGS and not SETTINGS[name].parse:
                assert (control.value or None) == (getattr(session.in_force, name) or None)
                assert not control.options or control.value in control.options


@pytest.mark.parametrize("seed", range(40))
def test_taking_back_every_change_gives_the_setup_that_one_had(seed):
    draw = random.Random(seed)
    first = draw.choice([RING, Setup("bakery", "memetic"), RING.with_change("evaluations", 900)])
    session = Session(first)
    for _ in range(draw.randint(1, 4)):
        shown = pretended(session.setup)
        session.change_from(draw.choice([3, 10, shown.run.generations]), shown)
        session.toggle(tuple(draw.sample(range(1, 5), draw.randint(1, 2))), 0, shown)
        session.choose("crossover_rate", draw.choice([0.1, 0.5]))
        session.finish_changing()
    while at := session.setup.at:
        generation = draw.choice(list(at))
        session.remove_change(generation, draw.choice(list(at[generation])))
    assert (session.setup, session.loans) == (first, ())


@pytest.mark.parametrize("first", PRESETS)
@pytest.mark.parametrize("second", PRESETS)
def test_an_algorithm_runs_with_its_own_settings_whatever_came_before(first, second):
    session = Session(Setup("bakery", first))
    session.choose("algorithm", second)
    assert session.setup.settings() == Setup("bakery", second).settings()


@pytest.mark.parametrize(
    "detour",
    [
        *(("algorithm", name) for name in PRESETS),
        ("instance", "sphere-6"),
        ("islands", 1),
        ("islands", 3),
    ],
)
def test_what_does_not_apply_comes_back(detour):
    choices = {
        "islands": "6",
        "per_island": "mutation_rate=1,2,3,4,5,6;tabu_depth=0,0,0,0,0,20",
        "at": "5:cut=1-2,5-6;9:restart=6;12:tournament=1,2,3,4,5,6",
        "factors": "time",
        "starts": "load-aware",
    }
    session = Session()
    assert session.open_query({"instance": "bakery", "algorithm": "fea"} | choices) == []
    first, name = session.setup, detour[0]
    session.choose(*detour)
    imfea.solve(
        imfea.read(session.setup.instance),
        session.setup.algorithm,
        **session.setup.changes,
        generations=1,
    )
    session.choose(name, choices_of(first)[name])
    assert session.setup == first


def test_a_change_made_on_fewer_islands_joins_those_set_aside():
    session = Session(RING.with_change("at", "5:restart=6"))
    session.choose("islands", 3)
    session.toggle((2,), 5, pretended(session.setup))
    session.choose_for_whole_run("islands", 6)
    assert session.setup.at == {5: {"restart": (2, 6)}}


def test_a_click_at_the_last_frame_is_undone_by_a_second():
    session, shown = Session(RING), pretended(RING)
    session.change_from(20, shown)
    assert session.setup == RING and "70 generations" in session.how_to_change
    session.toggle((1, 2), 11, shown)  # wherever playback has got to
    assert session.setup.changes == {
        "topology": "ring",
        "generations": 70,
        "at": {20: {"cut": ((1, 2),)}},
    }
    assert session.beside == RING.with_change("generations", 70)
    session.toggle((1, 2), 44, shown)
    assert (session.setup, session.previous) == (RING, None)


def test_a_change_that_is_set_aside_lends_no_budget():
    session = Session(RING)
    session.toggle((1, 2), 20, pretended(RING))
    changed = session.setup
    session.choose("algorithm", "ga")
    assert session.setup.changes == RING.changes and "Cut 1–2" in session.setup.unused
    session.choose("algorithm", "im-static")
    assert session.setup == changed and not changed.unused


def test_a_timed_run_comes_back_as_the_very_run():
    shop, history = imfea.read("bakery"), History()
    session = Session(Setup("bakery", "im-static", {"generations": 0, "time_limit": 0.01}))

    def shown():
        at_hand = history.at_hand(session, [shop])
        before = session.beside and ran_for(shop, session.beside, at_hand=at_hand)
        now = ran_for(shop, session.setup, at_hand=at_hand)
        history.add(session, now, before or previous_run(session, at_hand))
        return now

    first = shown()
    for island in (1, 2, 3):
        session.toggle((island,), 2, shown())
    assert shown().run.settings.time_limit is None
    session.remove_change(2, "restart")
    assert shown().run is first.run


def test_what_an_improvement_fixed_does_not_reach_the_next_run():
    first = Setup("bakery", "memetic", {"time_limit": 0.5})
    session = Session(first)
    session.improve(pretended(first))
    assert session.setup.changes == {
        "generations": 37,
        "time_limit": 0,
        "tabu_depth": 50,
        "paced": "37:time_limit=0.5",
    }
    assert session.portable == first
    session.choose("time_limit", 10.0)
    assert session.setup == first.with_change("time_limit", 10.0)


def test_typed_changes_leave_those_that_are_set_aside():
    session = Session(RING.with_change("at", "3:cut=1-2"))
    for gesture in (("algorithm", "ga"), ("at", "5:mutation_rate=1"), ("algorithm", "im-static")):
        session.choose(*gesture)
    assert str(session.setup.at) == "3:cut=1-2;5:mutation_rate=1"


@pytest.mark.parametrize(
    "address",
    [
        "algorithm=memetic&tabu_depth=0&optimiser=swarm",
        "algorithm=osi&islands=2&per_island=optimiser=genetic,swarm",
        "algorithm=im-static&factors=machines",
    ],
)
def test_released_addresses_lose_nothing(address):
    query, session = dict(parse_qsl(address)), Session()
    assert session.open_query(query) == [] and query.items() <= session.to_query().items()


def test_names_that_other_sites_add_to_an_address_are_no_settings():
    assert Session().open_query({"fbclid": "x", "gclid": "y", "utm_source": "z", "seed": "4"}) == []
    assert len(Session().open_query({"sead": "4"})) == 1


def test_values_in_an_address_may_come_in_any_order():
    query = {
        "algorithm": "im-static",
        "factors": "time",
        "competition": "offers",
        "compete": "true",
    }
    session = Session()
    assert session.open_query(query) == [] and session.setup.settings().factors == "time"


@pytest.mark.parametrize("name", NAMES)
def test_a_refusal_uses_the_title_of_the_control(name):
    with pytest.raises(imfea.InputError) as refusal:
        settings_for("im-static", **{name: "my_time_limit"})
    words = in_controls_words(refusal.value)
    assert SETTINGS[name].title in words and "'my_time_limit'" in words


def test_luck_names_each_budget():
    small, large = (Setup("print-shop", "ga", {"population": n, "generations": 5}) for n in (1, 50))
    assert "where the previous had 50 times the evaluations" in answer(small, large)
    assert "where this setup had 50 times the evaluations" in answer(large, small)


def test_luck_says_that_a_setting_did_nothing():
    copying = RING.with_change("migrants", "best")
    verdict = answer(*(copying.with_change("migration_rate", rate) for rate in (0.5, 0.9)))
    assert "identical runs" in verdict and "at most half" in verdict and "luck" not in verdict


def test_luck_says_why_runs_on_two_instances_get_no_verdict():
    assert "different instances" in answer(RING, RING.with_change("instance", "print-shop"))
