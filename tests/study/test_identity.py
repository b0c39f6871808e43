import shutil
import sys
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
    with pytest.raises(InputError, match="its function rule"):
        imfea.run_study(study_with(rule), tmp_path)


@pytest.mark.skipif(sys.version_info[:2] != (3, 11), reason="the digests hold 3.11's bytecode")
def test_a_folder_of_0_4_0_resumes_wherever_the_names_of_imfea_have_moved(tmp_path):
    folder = shutil.copytree(FIXTURES / "study-v2-functions", tmp_path / "study")
    exec((folder / "program.txt").read_text(), names := {"__name__": "__main__"})
    stored = imfea.load_study(folder)
    assert len(stored) == 6 and stored["error"].isna().all()
    assert imfea.run_study(names["study"], folder, workers=1).equals(stored)


def test_after_an_upgrade_the_rows_vouch_for_a_function_with_another_digest(tmp_path, monkeypatch):
    stored = imfea.run_study(study_with(constant(0.5)), tmp_path)
    monkeypatch.setattr("imfea.study.running.store.__version__", "99.0")
    with pytest.raises(InputError, match="different study"):
        imfea.run_study(study_with(lambda report: 0.05), tmp_path)
    assert imfea.run_study(study_with(lambda report: 0.5), tmp_path).equals(stored)


@pytest.mark.parametrize("ours", [imfea.Genome, imfea.solve, imfea.Instance, rule_identity])
def test_a_move_leaves_an_identity_as_it_is(ours, monkeypatch):
    before = rule_identity(constant([ours, SHOP]))
    monkeypatch.setattr(ours, "__module__", "imfea.base.errors")
    assert rule_identity(constant([ours, SHOP])) == before != UNKNOWN
