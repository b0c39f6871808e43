"""The first screen: every slider matters, it has a goal, and both sides of its lesson are true."""

from dataclasses import replace
from functools import cache
from itertools import chain

import numpy as np
import pytest
from scipy import stats

import imfea
from imfea.charts.player.payload import Replay
from imfea.charts.staging import replay_of
from imfea.exploring import budgets, front
from imfea.exploring.headline import headline
from imfea.exploring.meter import meter
from imfea.exploring.running import ran_for
from imfea.exploring.scenes import BY_EVALUATIONS, BY_TIME, SCENES
from imfea.exploring.session import MORE, Session
from imfea.exploring.setup import Setup
from imfea.exploring.toolbar import notices, ways_on
from imfea.search.engine.wiring import search
from imfea.search.settings.presets import presets_for
from imfea.teaching.challenge_files import OPENING, OPENING_CHALLENGE, challenge_named
from tests.exploring.luck import answer

SHOP = imfea.read(OPENING.instance)


@cache
def results(**changes):
    """On 30 seeds that took no part in choosing the opening."""
    settings = replace(OPENING.settings(), **changes)
    each = (replace(settings, seed=seed) for seed in range(5001, 5031))
    return np.array([search(SHOP, "im-ring", one, resumable=False).fitness for one in each])


def opened():
    return Session(OPENING, challenge=OPENING_CHALLENGE)


@pytest.mark.parametrize(
    ("name", "worst", "best", "other_end"),
    [("islands", 1, 16, None), ("population", 2, 40, 200), ("migration_interval", 1, 20, 1600)],
)
def test_a_slider_moves_the_result_by_two_standard_deviations(name, worst, best, other_end):
    low = results(**{name: best}).mean()
    assert results(**{name: worst}).mean() - low > 2 * results().std(ddof=1)
    assert other_end is None or results(**{name: other_end}).mean() > low


@pytest.mark.parametrize(
    ("name", "worst", "best"), [("topology", "none", "full"), ("migration_rate", 0.01, 0.25)]
)
def test_the_other_two_make_a_clear_difference(name, worst, best):
    pair = results(**{name: worst}), results(**{name: best})
    assert stats.ttest_ind(*pair, equal_var=False, alternative="greater").pvalue < 0.005


def test_the_islands_stay_distinct():
    runs = [ran_for(SHOP, OPENING.with_change("seed", seed)).run for seed in range(1, 6)]
    assert np.mean([run.trace.separation.mean() for run in runs]) > 0.4


@pytest.mark.parametrize(
    ("title", "winner"), [(BY_TIME, "this setup"), (BY_EVALUATIONS, "the prev")]
)
def test_both_sides_are_true_and_one_click_apart(title, winner):
    scene = SCENES[title]
    verdict = answer(scene.setup, scene.pinned)
    assert verdict.startswith(f"Not luck. In makespan, averaged over 20 seeds, {winner}")
    (session := opened()).show_scene(title)
    ways_on(session)[0].press()
    assert session.setup == SCENES[scene.other_side].setup


def test_the_sentence_says_that_time_is_a_model_and_what_a_message_costs():
    sentence = headline(SHOP, OPENING.settings())
    assert sentence.count(".") == 1 and "model of time" in sentence and "takes 50" in sentence


@pytest.mark.parametrize("algorithm", presets_for("shop"))
def test_the_budget_is_one_choice_which_the_charts_and_a_pinned_run_follow(algorithm):
    session = opened()
    session.choose("algorithm", algorithm)
    session.pin()
    [choice] = [one for one in front.front_controls(session) if one.name == "budget"]
    for kind in choice.options:
        session.choose("budget", kind)
        spent = budgets.in_force(session.setup.settings())
        assert list(spent) == [kind] and budgets.in_force(session.pinned.settings()) == spent
        assert (
            front.front_controls(session)[-1].name == kind
            and not front.departures(session).keys() & budgets.KINDS
        )
        linked = Session()
        assert not linked.open_query(session.to_query()) and linked.setup == session.setup


@pytest.mark.parametrize("kind", ["parallel_time", "evaluations", "generations"])
def test_the_timeline_and_convergence_go_by_the_budget(kind):
    (session := opened()).choose("budget", kind)
    payload = replay_of(ran_for(SHOP, session.setup), frames=5).payload(whole=False)
    [convergence] = [one for one in payload["slots"] if one["name"] == "convergence"]
    assert convergence["views"][0]["axis"] == budgets.KINDS[kind].axis
    assert ("pace" in payload, "messages" in payload) == (
        kind != "generations",
        kind == "parallel_time",
    )


def test_the_timeline_shows_each_message_and_two_runs_keep_step_in_time():
    ring, one = (
        imfea.solve(SHOP, "im-ring", population=12, parallel_time=330, migration_interval=every)
        for every in (10, 1)
    )
    pace = Replay({"one": one, "ring": ring}, axis="parallel_time").pace
    # 12 founders, then 6 children in each of 10 generations, then a message of 50.
    messages = pace.payload()["messages"][1]
    under_them = np.percentile(pace.moments, messages["begins"])
    assert under_them == pytest.approx([72, 182, 292], abs=2)
    assert messages["share"] == round(100 * 150 / 342)
    for run, frames in zip((one, ring), pace.frames, strict=True):
        done_by = np.searchsorted(run.parallel_times(), pace.moments, "right") - 1
        assert run.trace.generation[frames].tolist() == done_by.clip(0).tolist()


def test_an_address_of_the_last_release_keeps_its_limit_of_generations():
    (session := opened()).open_query({"algorithm": "im-static", "parallel_time": "9000"})
    assert session.setup.settings().generations == 200
    assert [one.name for one in front.front_controls(session)][-2:] == [
        "parallel_time",
        "generations",
    ]


@pytest.mark.parametrize(
    "change", [("instance", "bakery"), ("budget", "evaluations"), ("cores", 2)]
)
def test_a_change_leaves_the_challenge_and_a_click_returns_to_the_last_answer(change):
    session = opened()
    session.choose("islands", 9)
    session.choose(*change)
    assert session.challenge_for(session.setup) is None
    [back] = ways_on(session)
    back.press()
    assert session.setup == OPENING.with_change("islands", 9)


def test_a_challenge_that_is_set_holds_the_other_settings_fixed():
    session = Session()
    assert not session.open_query({"challenge": "deadline"}, challenge_named=challenge_named)
    controls = chain(front.front_controls(session), *front.folded_controls(session).values())
    assert {one.name for one in controls if not one.locked} == {*OPENING_CHALLENGE.free, "seed"}
    with pytest.raises(imfea.InputError, match=r"“Mutation rate” is fixed at 0\.1"):
        session.choose("mutation_rate", 1.0)
    session.choose("islands", 3)
    again = Session()
    assert not again.open_query(session.to_query(), challenge_named=challenge_named)
    assert again.is_set and again.setup == session.setup


def test_a_set_challenge_shows_its_free_settings_and_is_set_again_on_return():
    (session := Session()).take_on(challenge_named("factors"))
    assert {one.name for one in front.front_controls(session) if not one.locked} == {
        "islands",
        "overlap",
    }
    session.choose("overlap", 3)
    handed_in = session.to_query()
    session.show_scene("Takeover")
    session.return_to_challenge()
    assert session.fixes("population") and session.to_query() == handed_in


def test_the_meter_never_rounds_across_a_goal():
    drawn = meter(OPENING_CHALLENGE, 20, 344.04, 330.0)
    assert drawn["standing"] == "● Now 344.04, 1 of 3 goals · ○ your best 330.0"
    assert [one["kind"] for one in drawn["marks"]] == ["met", "goal", "goal", "best", "mean"]


def test_the_picker_keeps_the_other_algorithms_behind_more():
    session = opened()
    assert {"imfea-static", "memetic", MORE} <= front.front_controls(session)[0].options.keys()
    assert "fea" not in front.front_controls(session)[0].options
    session.choose("algorithm", MORE)
    assert list(front.front_controls(session)[0].options) == list(presets_for("shop"))
    assert session.setup == OPENING


def test_a_scene_is_not_named_over_another_run():
    (session := opened()).show_scene("Takeover")
    assert not notices(session, ran_for(SHOP, Setup(changes={"generations": 1})))
    assert notices(session, ran_for(SHOP, session.setup))[0].lead == "Takeover."
