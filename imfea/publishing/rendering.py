"""Templates, scripts and Markdown. Whatever users wrote stays text."""

import base64
import re
from collections.abc import Iterable
from functools import cache
from pathlib import Path
from typing import Any

from jinja2 import Environment, PackageLoader, StrictUndefined
from markdown_it import MarkdownIt
from markupsafe import Markup
from mdit_py_plugins.dollarmath import dollarmath_plugin

from imfea.base.version import __version__
from imfea.charts.player import assets
from imfea.formats.writer import WRITERS
from imfea.problems.kinds import AnyInstance, shop_for
from imfea.publishing.command import own_files
from imfea.publishing.formulas import mathml
from imfea.workers.vega import vega_script

GENERATOR = "imfea publish"
_FOLDER = Path(__file__).parent
# No HTML, and no image, which would be a request to elsewhere.
_markdown = MarkdownIt("commonmark", {"html": False}).enable("table").disable("image")
# As in the app, prices such as $5 and $6 are no formula.
_markdown.use(
    dollarmath_plugin,
    renderer=mathml,
    allow_labels=False,
    allow_space=False,
    allow_digits=False,
    double_inline=True,
)
_templates = Environment(
    loader=PackageLoader("imfea.publishing"), autoescape=True, undefined=StrictUndefined
)
_templates.filters["markdown"] = lambda text: Markup(_markdown.render(text))
_templates.globals.update(generator=GENERATOR, version=__version__, is_whole=True)


@cache
def script() -> str:
    own = re.sub(r"^import .*\n", "", (_FOLDER / "pages.js").read_text("utf-8"), flags=re.MULTILINE)
    return f'{vega_script()}(() => {{\n"use strict";\n{assets.script()}{own}}})();\n'


@cache
def style() -> str:
    return assets.style() + (_FOLDER / "pages.css").read_text("utf-8")


def downloads(instances: Iterable[AnyInstance]) -> dict[str, str]:
    """The shops that a page's commands need, as addresses that hold their files."""
    return {
        name: "data:text/csv;base64,"
        + base64.b64encode(WRITERS["csv"].write(shop_for("a file", one))).decode()
        for name, one in own_files(instances).items()
    }


def render(template: str, **values: Any) -> bytes:
    return _templates.get_template(template).render(**values).encode()
