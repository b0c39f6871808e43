"""What Compare is set to, without a page."""

from dataclasses import replace

import pytest

import imfea
from imfea.exploring.comparing import QUESTIONS, Comparing, for_whole_run
from imfea.exploring.session import Loan, Session
from imfea.exploring.setup import Setup
from imfea.exploring.terms import BUDGETS, Terms
from imfea.formats.library import check_name
from imfea.study.analysis.comparison import Comparison, unfairness

RING = Setup(algorithm="im-ring", changes={"generations": 0})


def followed(query, session=None, is_sweep=False):
    lists = {name: one if isinstance(one, list) else [one] for name, one in query.items()}
    return Comparing().with_query(lists, session or Session(Setup()), check_name, is_sweep=is_sweep)


@pytest.mark.parametrize("title", QUESTIONS)
def test_a_question_is_fair_and_has_an_address(title):
    contest = QUESTIONS[title].in_force(Setup())
    linked, notices = followed(contest.to_query())
    assert not notices and linked.question(Setup()) == title
    assert linked.contest.in_force(Setup()).plan == contest.plan and not unfairness(contest.plan)


def test_it_opens_on_a_question_with_a_clear_answer():
    assert Comparing().question(Setup()) == next(iter(QUESTIONS))
    study = imfea.Study([imfea.read("bicycle-works")], Comparing().contest.in_force(Setup()).plan)
    assert Comparison(study, imfea.run_study(study, workers=1)).tests["clear"].all()


def test_an_address_that_names_little_keeps_its_meaning():
    plan = followed({"instance": "bakery"})[0].contest.in_force(Setup()).plan
    assert [one.algorithm for one in plan.variants] == ["imfea-dynamic", "im-dynamic"]
    assert (plan.settings, plan.seeds) == ({"evaluations": 6000}, 30)
    plan = followed({"vary.overlap": "0,1"}, is_sweep=True)[0].sweep.plan(Setup())
    assert (plan.settings, plan.seeds) == ({"generations": Setup().settings().generations}, 20)


@pytest.mark.parametrize("kind", BUDGETS)
def test_every_budget_has_an_address(kind):
    terms = Terms(("bakery",), budget=kind)
    linked, notices = followed(terms.to_query())
    assert not notices and linked.terms.settings == terms.settings


@pytest.mark.parametrize(
    "budget",
    [{"parallel_time": 2000, "cores": 4, "latency": 5}, {"evaluations": 900}, {"generations": 7}],
)
def test_both_modes_start_with_explores_budget(budget):
    setup = RING.with_changes(budget)
    assert Comparing().started_from(setup).contest.in_force(setup).plan.settings == budget
    assert Comparing().sweep.following(setup).plan(setup).settings == budget | {
        "total_population": 60
    }


def test_a_change_in_mid_run_passes_only_if_asked_for():
    own = RING.with_change("evaluations", 900)
    lent = own.with_changes({"evaluations": 0, "generations": 60})
    session = Session(lent.with_change_at(5, "topology", "none"), loans=(Loan(own, lent),))
    assert (
        for_whole_run(session).settings() == own.settings() == Comparing().swept(session).settings()
    )
    linked, _ = followed({"algorithm": "im-ring", "at": "5:topology=none"}, session, is_sweep=True)
    assert list(linked.swept(session).at) == [5]


@pytest.mark.parametrize("name", ["bicycle-works", "sphere-3"])
def test_a_proposed_target_is_reached_and_belongs_to_its_instance(name):
    terms = Terms((name,), measure="success").with_change("evaluations", 600)
    assert terms.lacks_target
    target = terms.reachable_target(RING.with_change("instance", name), [imfea.read(name)])
    terms = replace(terms, proposed_target=target)
    found = imfea.compare(
        name,
        ["im-ring", "im-classic"],
        seeds=3,
        measure="success",
        total_population=72,
        **terms.settings,
    )
    assert found.runs.query("variant == 'im-ring'")["success"].mean() > 0.5
    assert terms.with_change("instances", ["bakery"]).lacks_target
