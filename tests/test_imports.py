import ast
import subprocess
import sys
from graphlib import TopologicalSorter

from imfea.base.paths import PACKAGE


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
