import shutil
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
import pytest

import imfea
from imfea import InputError, Plan, Study, Variant
from imfea.usercode.identity import UNKNOWN, rule_identity
from tests.reference import FIXTURES

SHOP = imfea.read("bicycle-works")


def constant(k):
    return lambda report: k


def compiled(text, **names):
    return eval(text, {"np": np, **names})


@dataclass
class Scaled:
    factor: float

    def __call__(self, report):
        return self.factor * report.rate


MAKERS = [
    constant,
    Scaled,
    lambda k: Scaled(k).__call__,
    lambda k: lambda report, k=k: k,
    lambda k: lambda report, *, k=k: k,
    lambda k: partial(lambda k, report: k, k),
    lambda k: constant(np.array([k])),
    lambda k: compiled("lambda r: K", K=k),
    lambda k: compiled("lambda r: helper(r)", helper=constant(k)),
    lambda k: compiled("lambda r: r.best" if k < 0.5 else "lambda r: r.mean"),
    lambda k: compiled("lambda r: np.sin(1)" if k < 0.5 else "lambda r: np.cos(1)"),
    lambda k: compiled(f"lambda r: sum({k} * n for n in range(2))"),
]


@pytest.mark.parametrize("make", MAKERS)
def test_a_rule_is_known_by_all_it_depends_on(make):
    kept = make(0.2)  # so that the next one has another address
    assert UNKNOWN != rule_identity(kept) == rule_identity(make(0.2)) != rule_identity(make(0.7))


def study_with(rule, **budget):
    variants = [Variant("own", "im-static", {"rate_rule": rule}), Variant("ga", "ga")]
    return Study([SHOP], Plan(variants, budget or {"generations": 8}, seeds=3))


@pytest.mark.parametrize("written_by", ["this version", "0.1.0"])
def test_a_folder_resumes_only_with_its_own_rule(tmp_path, written_by):
    if written_by == "0.1.0":
        shutil.copytree(FIXTURES / "study-v1-rule", tmp_path, dirs_exist_ok=True)
    else:
        imfea.run_study(study_with(constant(0.5)), tmp_path)
    stored = imfea.load_study(tmp_path)
    with pytest.raises(InputError, match="different study"):
        imfea.run_study(study_with(constant(0.05)), tmp_path)
    for _ in range(2):
        assert imfea.run_study(study_with(constant(0.5)), tmp_path).equals(stored)


def test_timed_runs_of_a_rule_without_identity_are_set_aside(tmp_path):
    source = (0.5 for _ in iter(int, 1))
    study = study_with(lambda report: next(source), time_limit=0.01)
    first = imfea.run_study(study, tmp_path, workers=1)
    with pytest.warns(UserWarning, match="3 timed runs"):
        again = imfea.run_study(study, tmp_path, workers=1)
    assert (first["seconds"] == again["seconds"]).tolist() == [False, True] * 3


def test_runs_csv_tells_excel_of_its_accents(tmp_path):
    imfea.run_study(replace(study_with("static"), instances=[replace(SHOP, name="Säge")]), tmp_path)
    assert (tmp_path / "runs.csv").read_bytes().startswith(b"\xef\xbb\xbftrial,")


def test_a_rule_that_changed_out_of_sight_is_found_by_repeating_runs(tmp_path, monkeypatch):
    def rule(report):
        import math

        return math.tau / 10

    imfea.run_study(study_with(rule), tmp_path)
    monkeypatch.setattr("math.tau", 0.5)
    with pytest.raises(InputError, match="its rate rule"):
        imfea.run_study(study_with(rule), tmp_path)
