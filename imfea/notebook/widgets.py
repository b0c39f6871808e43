"""Jupyter's widgets for Explore's controls and buttons, and for the player."""

import traceback
from collections.abc import Callable, Iterable
from numbers import Real
from pathlib import Path
from typing import Any

from imfea.charts.player import assets
from imfea.exploring.controls import Control
from imfea.exploring.job import Job
from imfea.exploring.refusals import in_controls_words
from imfea.exploring.toolbar import Button
from imfea.search.settings.declared import SETTINGS
from imfea.search.settings.setting import from_text
from imfea.workers.vega import vega_script

try:
    import anywidget
    import ipywidgets as ipywidgets
    import traitlets
except ImportError:
    raise ImportError('imfea.explore needs the notebook extra: pip install ".[notebook]"') from None

_HERE = Path(__file__).parent
_SCRIPTS = ("hosting", "saving", "widget")
_EXPORT = "export default { render };\n"


class Player(anywidget.AnyWidget):
    _esm = vega_script() + assets.script(*(_HERE / f"{name}.js" for name in _SCRIPTS)) + _EXPORT
    _css = assets.style() + (_HERE / "explorer.css").read_text(encoding="utf-8")
    run = traitlets.Unicode("").tag(sync=True)
    luck = traitlets.Dict().tag(sync=True)
    changing_from = traitlets.Int(None, allow_none=True).tag(sync=True)
    still_class = traitlets.Unicode("").tag(sync=True)
    still = traitlets.Dict().tag(sync=True)


class Chart(anywidget.AnyWidget):
    """A `Figure` as JSON. It sends the datum of a click as a message."""

    _esm = assets.clickable_script(_HERE / "picking.js") + _EXPORT
    figure = traitlets.Unicode("").tag(sync=True)


def row(*children: Any, name: str = "row") -> Any:
    return ipywidgets.HBox(children).add_class(f"imfea-{name}")


def show(widget: Any, is_shown: object) -> None:
    widget.layout.display = None if is_shown else "none"


def close_parts(widget: Any) -> None:
    """ipywidgets keeps every widget alive until it is closed, and so its layout and style."""
    parts = [getattr(widget, name, None) for name in ("layout", "style")]
    for part in (*parts, *getattr(widget, "children", ()), *getattr(widget, "spare_parts", ())):
        if isinstance(part, ipywidgets.Widget) and part.comm:
            close_parts(part)
            part.close()


def problem_of(job: Job) -> str:
    """No cell would show the traceback of a job."""
    if job.failure:
        return "".join(traceback.format_exception(job.failure, limit=-2))
    return in_controls_words(job.error or "")


class Progress(ipywidgets.FloatProgress):
    def __init__(self) -> None:
        super().__init__(max=1, style={"description_width": "initial"})

    def follow(self, job: Job | None) -> None:
        show(self, job and not job.done.is_set())
        if job:
            self.value, self.description = job.progress, job.note


class _Stretching:
    """Python may also give it a value that it does not list, such as one between its steps."""

    is_stretching = False  # new options move it to the first, which is no gesture

    def __setattr__(self: Any, name: str, value: object) -> None:
        if name == "value" and isinstance(value, Real | str) and value not in self._options_values:
            self.is_stretching = True
            self.set_trait("options", (*self.options, (str(value), value)))
            self.is_stretching = False
        super().__setattr__(name, value)


class Steps(_Stretching, ipywidgets.SelectionSlider):
    pass


class Choice(_Stretching, ipywidgets.Dropdown):
    pass


def class_of(control: Control) -> Any:
    if control.kind == "slider":
        is_whole = isinstance(control.span[2], int)
        return ipywidgets.IntSlider if is_whole else ipywidgets.FloatSlider
    if control.kind == "number" and SETTINGS[control.name].default is not None:
        return ipywidgets.IntText if isinstance(control.span[2], int) else ipywidgets.FloatText
    others = {
        "choice": Choice,
        "steps": Steps,
        "switch": ipywidgets.Checkbox,
    }
    return others.get(control.kind, ipywidgets.Text)  # only text can be empty


def _options(control: Control) -> tuple[tuple[str, Any], ...]:
    return tuple((title, value) for value, title in control.options.items())


def widget_for(control: Control) -> Any:
    kind, looks = class_of(control), dict[str, Any]()
    if kind is Steps:
        looks["options"] = _options(control)
    if kind is ipywidgets.FloatSlider:
        looks["readout_format"] = ".6"  # as many digits as it has
    if hasattr(kind, "continuous_update"):
        looks["continuous_update"] = False
    if hasattr(kind, "step"):
        looks["step"] = control.span[2]
    if kind is ipywidgets.Text:
        looks["placeholder"] = control.placeholder
    return kind(description=control.title, **looks).add_class("imfea-control")


def update(widget: Any, control: Control) -> None:
    value = control.value
    if control.kind == "slider":
        with widget.hold_trait_notifications():
            widget.min, widget.max = control.span[:2]
    elif control.options and widget.options != _options(control):
        widget.options = _options(control)
    if isinstance(widget, ipywidgets.Text):
        value = "" if value is None else str(value)
    widget.value, widget.tooltip, widget.disabled = value, control.help, control.locked


def value_of(widget: Any, control: Control) -> Any:
    if control.kind == "number" and isinstance(widget.value, str):
        return from_text(widget.value.strip()) if widget.value.strip() else None
    return widget.value


class Buttons(ipywidgets.HBox):
    """A button stays the same widget while its label does, so that no click on it is lost."""

    def __init__(self, attempt: Callable[[Callable[[], None]], None]) -> None:
        super().__init__()
        self.add_class("imfea-row")
        self._attempt = attempt
        self._made: dict[str, Any] = {}
        self._described: dict[str, Button] = {}

    @property
    def spare_parts(self) -> list[Any]:
        return list(self._made.values())

    def _press(self, widget: Any) -> None:
        if (button := self._described.get(widget.description)) and not button.disabled:
            self._attempt(button.press)

    def draw(self, buttons: Iterable[Button]) -> None:
        self._described = {button.label: button for button in buttons}
        for label, button in self._described.items():
            if label not in self._made:
                self._made[label] = ipywidgets.Button(description=label)
                self._made[label].on_click(self._press)
            self._made[label].tooltip, self._made[label].disabled = button.help, button.disabled
        self.children = [self._made[label] for label in self._described]
