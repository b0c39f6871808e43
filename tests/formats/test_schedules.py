import pytest

import imfea
from imfea.formats.schedules import SUFFIXES, check_schedule
from tests.reference import INPUTS

SHOP = imfea.parse("job,operation,machine,duration\nA,1,Saw,3\nA,2,Mill,2\nB,1,Saw,1\n")
GOOD = "Job;Step;Machine;Start\nA;1;saw;0\nA;2;Mill;3\nB;1;Saw;3\n"


@pytest.mark.parametrize("suffix", SUFFIXES)
@pytest.mark.parametrize(
    "name", ["hostile-names.csv", "excel-europe.csv", "machines-from-zero.txt"]
)
def test_exports_pass_the_check(tmp_path, name, suffix):
    run = imfea.solve(imfea.read(INPUTS / name), "ga", generations=3)
    imfea.write_schedule(run.best, tmp_path / f"schedule{suffix}")
    result = imfea.check(run.instance, tmp_path / f"schedule{suffix}")
    assert result.feasible
    assert result.schedule.table().equals(run.schedule)


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (GOOD, "feasible, makespan 5"),
        (GOOD.replace("B;1;Saw;3", "B;1;Saw;2"), "overlap on machine Saw"),
        (GOOD.replace("B;1;Saw;3\n", ""), "job B, operation 1 is missing"),
        (GOOD + "B;1;Saw;9\n", "line 5: job B, operation 1 is scheduled twice"),
        (GOOD.replace("Mill", "Lathe"), "no machine 'Lathe'"),
        (GOOD.replace("Mill", "Saw"), "cannot run on machine Saw"),
    ],
)
def test_a_students_schedule(content, words):
    assert words in str(check_schedule(SHOP, content.encode()))


def test_an_unreadable_time_is_an_error():
    with pytest.raises(imfea.InputError, match="line 2: the start 'soon'"):
        check_schedule(SHOP, GOOD.replace(";0", ";soon").encode())


def test_overlaps_that_are_not_neighbours_are_listed(tmp_path):
    shop = imfea.Instance.from_jobs([[{0: 10}], [{0: 1}], [{0: 1}]], job_names="ABC")
    (tmp_path / "s.csv").write_text("job,operation,machine,start\nA,1,1,0\nB,1,1,1\nC,1,1,5\n")
    assert imfea.check(shop, tmp_path / "s.csv").faults == [
        f"job A, operation 1 and job {other}, operation 1 overlap on machine 1" for other in "BC"
    ]
