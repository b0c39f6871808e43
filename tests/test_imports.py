import ast
import pickle
import subprocess
import sys
from graphlib import TopologicalSorter

import imfea
from imfea.base.paths import PACKAGE
from imfea.exploring.running import ran_for
from imfea.teaching.challenge_files import OPENING


def test_no_modules_import_each_other_in_a_cycle():
    files = {
        ".".join(path.relative_to(PACKAGE.parent).with_suffix("").parts): path
        for path in PACKAGE.rglob("*.py")
    }
    imports = {
        module: files.keys()
        & {
            name
            for node in ast.walk(ast.parse(path.read_text(encoding="utf-8")))
            if isinstance(node, ast.ImportFrom)
            for name in (node.module, *(f"{node.module}.{alias.name}" for alias in node.names))
        }
        for module, path in files.items()
    }
    assert "imfea.search.engine.archipelago" in imports["imfea.search.loop"]
    assert len(list(TopologicalSorter(imports).static_order())) == len(files)


def test_the_first_page_does_not_wait_for_scipys_statistics():
    code = "import sys, imfea.ui.explore.run_view; sys.exit('scipy.stats' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0


def test_the_stored_opening_is_drawn_without_starting_numba():
    code = """
import pickle, sys
from imfea.charts.shown import Shown
from imfea.search.engine.compiled.decorators import Kernel
from imfea.ui.server.searching import OPENING, OPENING_RUN, Ran, load_run
Shown(Ran(OPENING, run := load_run(OPENING_RUN)))
pickle.dump((Kernel.has_any_run, run.stored_solution(0).table()), sys.stdout.buffer)
"""
    has_started, first = pickle.loads(subprocess.check_output([sys.executable, "-c", code]))
    live = ran_for(imfea.read(OPENING.instance), OPENING).run
    assert not has_started and first.equals(live.stored_solution(0).table())
