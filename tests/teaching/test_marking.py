import csv
from contextlib import nullcontext
from dataclasses import replace
from urllib.parse import quote, urlencode

import numpy as np
import pytest
from scipy import stats

import imfea
from imfea.cli import main
from imfea.exploring.session import Session
from imfea.formats.grid import write_workbook
from imfea.teaching.challenge_files import read_challenge
from imfea.teaching.marking import FIRST_SEED, marks, settings_in
from imfea.teaching.marking_list import HandedIn, read_handed_in

CHALLENGE = """version = 1
title = "Small"
instance = "print-shop"
algorithm = "im-ring"
settings = { generations = 4 }
free = ["islands", "population"]
goals = [9999, 9998, 1]
"""


@pytest.fixture
def challenge(tmp_path):
    (path := tmp_path / "small.toml").write_text(CHALLENGE)
    return read_challenge(path)


def address(challenge, **choices):
    (session := Session()).take_on(challenge)
    for name, value in choices.items():
        session.choose(name, value)
    return f"http://localhost:8501/?{urlencode(session.to_query())}"


def test_a_class_is_marked_on_unseen_seeds_and_no_answer_stops_the_others(challenge, tmp_path):
    three = address(challenge, islands=3)
    answers = [
        ("Zoë", three),
        ("=1+1", address(challenge, islands=3, seed=9)),
        ("longer", three.replace("generations=4", "generations=400")),
        ("off the slider", three.replace("islands=3", "islands=90")),
        ("typo", three.replace("islands=3", "islands=three")),
        ("nothing", ""),
        ("other", "http://localhost:8501/?challenge=deadline"),
        ("zoë", address(challenge, population=4)),
    ]
    source, out = tmp_path / "in.csv", tmp_path / "marks.csv"
    with source.open("w", encoding="utf-8", newline="") as file:
        csv.writer(file).writerows([("name", "address"), *answers])
    assert main(["mark", str(tmp_path / "small.toml"), str(source), "--out", str(out)]) == 0
    rows = list(csv.DictReader(out.read_text(encoding="utf-8-sig").splitlines()))
    shop, seeds = imfea.read("print-shop"), range(FIRST_SEED, FIRST_SEED + 20)
    own = [imfea.solve(shop, "im-ring", generations=4, islands=3, seed=s).makespan for s in seeds]
    interval = stats.t.interval(0.95, 19, np.mean(own), stats.sem(own))
    found = [float(rows[0][name]) for name in ("mean", "low", "high")]
    assert found == pytest.approx([np.mean(own), *interval], abs=0.01)
    assert [row["name"] for row in rows[:2]] == ["Zoë", "'=1+1"]
    assert [row["goals_met"] for row in rows] == ["2", "2", "0", "0", "0", "0", "0", "2"]
    assert [bool(row["mean"]) for row in rows] == [row["goals_met"] == "2" for row in rows]
    causes = ["same answer as =1+1", "same answer as Zoë", "“Generations” is fixed at 4"]
    causes += ["past the end", "three", "no address", "challenge 'deadline'", "also on line 2"]
    assert [cause in row["note"] for cause, row in zip(causes, rows, strict=True)] == [True] * 8
    assert main(["mark", str(tmp_path / "small.toml"), str(source), "--out", str(source)]) == 2


@pytest.mark.parametrize(
    "pasted",
    [
        lambda text: f"My answer: <{text}>.",
        lambda text: text.removeprefix("http://") + "&utm_source=mail#top",
        lambda text: text.replace("&", "&amp;"),
        lambda text: text + "&pin.algorithm=ga&pin.islands=none",
        lambda text: text.replace("challenge=small", "challenge=renamed"),
        lambda text: f"http://localhost/?url={quote(text, safe='')}&data=05",
        lambda text: "?challenge=small&islands=3",
        lambda text: f"[{text}]({text})",
        lambda text: f'=HYPERLINK("{text}","mine")',
        lambda text: f"My mean = 120: “{text}” (islands=3)",
        lambda text: f"http://localhost/url?q={quote(text, safe='')}&sa=D",
        lambda text: text + "\u200b",
    ],
)
def test_an_address_as_it_is_pasted_means_the_same(challenge, pasted):
    clean = address(challenge, islands=3)
    assert settings_in(pasted(clean), challenge) == settings_in(clean, challenge)
    assert settings_in(clean, challenge).islands == 3


def test_an_address_that_is_broken_anywhere_is_never_read_as_another(challenge):
    whole = address(challenge, islands=3, population=14)
    for at in range(whole.index("?") + 1, len(whole) - 1):
        with pytest.raises(imfea.InputError):
            settings_in(f"{whole[:at]}\n{whole[at:]}", challenge)


@pytest.mark.parametrize(
    ("free", "query", "cause"),
    [
        ("migrant_count", "migrant_count=2", ""),
        ("migrant_count", "migrant_count=900", "past the end"),
        ("at", "at=2:restart=1", ""),
        ("at", "at=1:mutation_rate=5", "“Mutation rate” is fixed"),
        ("at mutation_rate", "at=1:mutation_rate=5", ""),
        ("at mutation_rate", "at=1:mutation_rate=40", "past the end"),
        ("per_island", "per_island=mutation_rate=1,2,3,4,5,20", ""),
        ("per_island", "per_island=tabu_depth=0,9,9,9,9,9&time_limit=0", "depth” is fixed"),
        ("starts", "starts=load-aware", ""),
        ("starts", "starts=dispatched", "does not count"),
    ],
)
def test_a_free_setting_frees_nothing_else(challenge, free, query, cause):
    challenge = replace(challenge, free=tuple(free.split()))
    with pytest.raises(imfea.InputError, match=cause) if cause else nullcontext():
        assert settings_in(f"?challenge=small&{query}", challenge) != challenge.start.settings()


def test_more_effort_under_a_budget_of_generations_is_pointed_out(challenge):
    answers = [HandedIn(name, name, address(challenge, islands=int(name))) for name in ("3", "12")]
    notes = marks(challenge, answers, workers=1)["note"].tolist()
    assert notes == ["", "it had 2.0 times the evaluations of the start"]


@pytest.mark.parametrize("titles", ["First name,Last name", "Forename,Surname"])
def test_a_name_in_two_columns_is_whole(tmp_path, titles):
    (path := tmp_path / "list.csv").write_text(f"{titles},Email address,Address\nA,B,,?a=1")
    assert [one[1:] for one in read_handed_in(path)] == [("A B", "?a=1")]


FORM = [
    ["Timestamp", "Email address", "Your name", "Link to your answer"],
    ["1", "", "Zoë", "?a=1"],
]


@pytest.mark.parametrize(
    "content",
    [
        "name,address\nZoë,?a=1".encode(),
        "sep=;\r\nClass 1;\r\n Name ;ADDRESS\r\n;\r\nZoë;?a=1\r\n".encode("utf-8-sig"),
        "\n".join(map("\t".join, FORM)).encode("utf-16"),
        write_workbook("Answers", FORM),
    ],
    ids=["plain", "Excel's CSV", "a form", "a workbook"],
)
def test_a_list_is_read_as_it_is_exported(tmp_path, content):
    (path := tmp_path / "list").write_bytes(content)
    assert [one[1:] for one in read_handed_in(path)] == [("Zoë", "?a=1")]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ('name,address\nA,?a=1\nB,"?a=2\nC,?a=3\n', "line 3: a quotation mark"),
        ("Your name,Team name,address\nA,B,?a=1", "line 1: both 'Your name' and 'Team name'"),
        ("name,Email address\nA,a", "titles name and address"),
        ("name,address\n" + "A,?a=1\n" * 2001, "limit of 2,000"),
    ],
    ids=["quote", "two names", "no address", "too many"],
)
def test_a_list_that_could_lose_an_answer_is_refused(tmp_path, text, cause):
    (path := tmp_path / "list.csv").write_text(text)
    with pytest.raises(imfea.InputError, match=cause):
        read_handed_in(path)


def test_a_goal_that_is_missed_narrowly_is_pointed_out(challenge):
    answers = [HandedIn("line 2", "Zoë", address(challenge))]
    [row] = marks(challenge, answers, workers=1).itertuples()
    for goal, is_near in (((row.low + row.mean) / 2, True), (row.low - 1, False)):
        [again] = marks(replace(challenge, goals=(goal,)), answers, workers=1).itertuples()
        assert again.goals_met == 0 and ("less than luck" in again.note) == is_near
