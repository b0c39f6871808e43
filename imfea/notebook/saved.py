"""What a saved notebook keeps of an explorer, whose widgets end with the kernel."""

import uuid
from typing import Any

from IPython.display import display

_NOTE = "<small>A still picture. Run the cell again to move the sliders.</small>"
# Where the widget stood, JupyterLab would say that its model is not found.
_STYLE = """<style>
.jp-OutputArea-child:has(+ .jp-OutputArea-child .imfea-saved):not(:has(.imfea-explorer)) {
  display: none;
}
/* An exported page has the widget's state but no kernel, so its sliders would be dead. */
html:has(script[type="application/vnd.jupyter.widget-state+json"]) {
  .imfea-explorer { display: none !important; }
  .imfea-saved { display: block !important; }
}
</style>"""


class SavedPicture:
    """An output below the widget, which hides it for as long as the widget lives."""

    def __init__(self) -> None:
        self.css_class, self.is_shown = f"imfea-{uuid.uuid4().hex}", False
        self.update("imfea.explore", "")

    def show_below(self, widget_bundle: dict[str, Any]) -> None:
        """A host without widgets takes the HTML, and so prints no list of children."""
        display(widget_bundle | {"text/html": "<span></span>", "text/plain": ""}, raw=True)
        display(self.output["data"], raw=True, display_id=self.css_class)
        self.is_shown = True

    def update(self, words: str, html: str) -> None:
        """By the `stamp` of `output`, the widget can tell whether the notebook holds it."""
        stamp = f"imfea-{uuid.uuid4().hex}"
        html = f'<div class="imfea-saved {self.css_class} {stamp}">{_STYLE}{html}{_NOTE}</div>'
        self.output: dict[str, Any] = {
            "stamp": stamp,
            "data": {"text/html": html, "text/plain": words},
        }
        if self.is_shown:
            display(self.output["data"], raw=True, display_id=self.css_class, update=True)
