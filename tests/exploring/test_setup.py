import pytest

import imfea
from imfea.exploring.running import ran_for
from imfea.exploring.session import Session
from imfea.exploring.setup import Setup
from imfea.exploring.toolbar import notices
from imfea.study.spec import read_study, study_toml

RING = Setup("bakery", "im-static", {"topology": "ring"})


def test_a_second_click_undoes_the_first():
    cut = RING.with_toggled(5, (2, 1))
    assert cut.at == {5: {"cut": ((1, 2),)}} and cut.with_toggled(5, (1, 2)) == RING
    assert cut.with_toggled(9, (1, 2)).at[9] == {"link": ((1, 2),)}
    assert RING.with_toggled(5, (3,)).with_toggled(5, (3,)) == RING


def test_moving_a_slider_back_removes_its_change():
    changed = RING.with_change_at(5, "mutation_rate", 4.0)
    assert changed.at and changed.with_change_at(5, "mutation_rate", 2.0) == RING


def test_fewer_islands_keep_what_is_still_possible():
    setup = RING.with_change("at", "5:restart=1,6;7:cut=5-6").with_change(
        "per_island", "tabu_depth=0,10,20,30,40,50"
    )
    fewer = setup.with_change("islands", 3).settings()
    assert (fewer.at, fewer.per_island) == ({5: {"restart": (1,)}}, {"tabu_depth": (0, 25, 50)})
    assert not setup.with_change("instance", "sphere-6").settings().per_island
    assert not setup.with_change("algorithm", "ga").settings().per_island


@pytest.mark.parametrize(
    "at", ["3:topology=star;3:cut=1-2,1-3;9:restart=2", "4:mutation_rate=1,2,3,4,5,6.5"]
)
def test_links_and_study_files_hold_changes_and_lists(at, tmp_path):
    setup = RING.with_change("at", at).with_change("per_island", "tournament=0,1,2,3,4,5")
    assert Setup.from_query(dict(reversed(setup.to_query().items()))) == (setup, [])
    assert Setup.of("bakery", "im-static", setup.settings()).settings() == setup.settings()
    plan = imfea.Plan([imfea.Variant("A", "im-static", setup.changes)])
    (path := tmp_path / "study.toml").write_text(
        study_toml(imfea.Study([imfea.read("bakery")], plan))
    )
    assert read_study(path).plan.trial(0).settings == plan.trial(0).settings


def test_a_run_without_any_limit_says_where_it_ends():
    session = Session(Setup(changes={"generations": 0, "evaluations": 500}))
    assert not notices(session, None)
    session.choose("evaluations", 0)
    [notice] = notices(session, None)
    run = ran_for(imfea.read("bicycle-works"), session.setup).run
    assert f"ends after {run.generations} generations" in notice.text
