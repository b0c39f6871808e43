"""The `app` command."""

import runpy
import sys
from argparse import Namespace

from imfea.base.paths import APP_ROOT


def app(arguments: Namespace) -> None:
    """Streamlit finds the theme and the server settings beside app.py, wherever it is started."""
    sys.argv = ["streamlit", "run", str(APP_ROOT / "app.py"), *arguments.options]
    runpy.run_module("streamlit", run_name="__main__")
