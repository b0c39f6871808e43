import pydoc
import runpy
import subprocess
import sys

import pytest
from IPython.core.completer import provisionalcompleter
from IPython.core.interactiveshell import InteractiveShell

import imfea
from imfea.base.paths import APP_ROOT
from imfea.search.settings.declared import NAMES
from imfea.search.settings.descriptions import help_of


def test_the_generated_files_are_current():
    for path, text in runpy.run_path(APP_ROOT / "docs" / "generate.py")["generated"]().items():
        assert path.read_text(encoding="utf-8") == text, "run: python docs/generate.py"
        assert all(name in text for name in NAMES)


def test_every_public_function_and_chart_has_a_docstring():
    public = [getattr(home, name) for home in (imfea, imfea.charts) for name in home.__all__]
    assert [one for one in public if callable(one) and not one.__doc__] == []


@pytest.mark.parametrize("name", ["solve", "compare", "sweep", "explore", "steps"])
def test_help_explains_every_setting(name):
    text = " ".join(pydoc.render_doc(getattr(imfea, name)).split())
    assert all(f"{one}=" in text and help_of(one)[:25] in text for one in NAMES)


@pytest.mark.parametrize(
    ("typed", "wanted"),
    [("imfea.solve(shop, migration_i", "migration_interval="), ("imfea.pl", "play")],
)
def test_the_tab_key_completes(typed, wanted):
    shell = InteractiveShell(user_ns={"imfea": imfea})
    with provisionalcompleter():
        found = [one.text for one in shell.Completer.completions(typed, len(typed))]
    assert wanted in found


def test_a_type_checker_knows_the_names_and_the_settings(tmp_path):
    pytest.importorskip("mypy")
    program = """import imfea
run = imfea.solve(imfea.read("bakery"), islands=3, topology=[[0]], migrants=len, at={1: {}})
imfea.solve(run.instance, islands="three")
imfea.compare("bakery", islandz=3)
imfea.play(run).pictures
"""
    (path := tmp_path / "program.py").write_text(program)
    command = [sys.executable, "-m", "mypy", path]
    found = subprocess.run(command, cwd=APP_ROOT, capture_output=True, text=True).stdout
    lines = [line.split(":")[1] for line in found.splitlines() if ": error" in line]
    assert lines == ["3", "4", "5"], found
