"""An explorer's controls: what the app has in its sidebar."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING, Any

from imfea.charts.sparkline import sparkline
from imfea.exploring import front
from imfea.exploring.controls import (
    UNDO_HELP,
    Control,
    census_control,
    setting_control,
)
from imfea.exploring.scenes import SCENES, scene_of
from imfea.exploring.session import Session
from imfea.exploring.toolbar import Button
from imfea.formats import library
from imfea.notebook import widgets
from imfea.notebook.stills import as_text
from imfea.notebook.widgets import Buttons, ipywidgets, row
from imfea.problems.kinds import AnyInstance
from imfea.search.settings.declared import NAMES

if TYPE_CHECKING:
    from imfea.study.matters.findings import Findings

_OWN = ""  # in the list of instances, as the user's own may have the name of another
_SPREAD = "spread"  # chooses a setting for `per_island`, whose own control holds all the lists


class Panel(ipywidgets.VBox):
    """`attempt` gets each gesture. `controls` holds the widgets by name, also those not shown."""

    def __init__(
        self, session: Session, first: AnyInstance, attempt: Callable[[Callable[[], None]], None]
    ) -> None:
        self.session, self._first, self._attempt = session, first, attempt
        self._opening, self._is_drawing = session.setup, False
        self.controls: dict[str, Any] = {}
        self._curves: dict[str, Any] = {}  # of those in front, each in a box with its control
        self._front: list[Control] = []
        self._replaced: list[Any] = []
        self._described: dict[str, Control] = {}
        here = {name: entry for name, entry in library.entries().items() if entry.path}
        own = {_OWN: f"{first.name} (yours)"} if session.setup.own_words else {}
        self._instances = own | library.labels(here, also=[] if own else [first.name])
        self._main, self._groups = row(name="controls"), dict[str, Any]()
        self._departures, self._unused = Buttons(attempt), ipywidgets.HTML()
        reset = Buttons(attempt)
        reset.draw([Button("Reset settings", self._reset, "Back to what the cell gave.")])
        self._folded, self._reset_button = ipywidgets.VBox(), reset
        more = ipywidgets.Accordion([self._folded], titles=["More settings"])
        super().__init__([self._main, row(self._departures, self._unused), more])

    @property
    def spare_parts(self) -> list[Any]:
        """Also those that are not on show."""
        groups = [part for group in self._groups.values() for part in group]
        return [*self.controls.values(), *self._replaced, *self._curves.values(), *groups]

    def _reset(self) -> None:
        if self.session.is_set:
            return self.session.reset()
        setup = self.session.setup
        instance = self._first if setup.own_words else setup.instance
        return self.session.open(
            self._opening.with_change("instance", instance), self.session.pinned
        )

    def _pickers(self) -> list[Control]:
        setup, scene = self.session.setup, scene_of(self.session.setup, self.session.pinned)
        is_set = self.session.is_set
        chosen = _OWN if setup.own_words else setup.instance
        self._instances.setdefault(chosen, chosen)
        scenes = {"": "Show me a scene"} | {title: title for title in SCENES}
        return [
            Control("scene", "Scene", "", "choice", scene or "", scenes, locked=is_set),
            Control("instance", "Instance", "", "choice", chosen, self._instances, locked=is_set),
        ]

    def _with_own_parts(self, control: Control) -> Control:
        """What Python gave stays on offer. No text can hold a function."""
        if control.kind == "text":
            return replace(control, locked=control.locked or "custom" in control.value)
        if control.kind != "choice" or control.name not in NAMES:
            return control
        first = setting_control(control.name, self._opening.settings(), self._opening.words)
        is_own = not isinstance(first.value, str)
        own = {first.value: first.options[first.value]} if is_own else {}
        return replace(control, options=control.options | own)

    def _widget(self, control: Control) -> Any:
        control = self._described[control.name] = self._with_own_parts(control)
        if type(self.controls.get(control.name)) is not widgets.class_of(control):
            self._replaced += filter(None, [self.controls.get(control.name)])
            self.controls[control.name] = widgets.widget_for(control)
            self.controls[control.name].observe(partial(self._hear, control.name), "value")
        widgets.update(self.controls[control.name], control)
        return self.controls[control.name]

    def _with_its_curve(self, control: Control) -> Any:
        if control.name not in self._curves:
            self._curves[control.name] = ipywidgets.VBox(
                [ipywidgets.HTML().add_class("imfea-curve")]
            )
        box = self._curves[control.name]
        box.children = [self._widget(control), box.children[-1]]
        return box

    def draw_curves(self, findings: "Findings | None") -> None:
        for control in self._front:
            curve = self._curves[control.name].children[-1]
            curve.value = sparkline(findings, control) if findings else ""
            widgets.show(curve, curve.value)

    def _group(self, title: str, controls: list[Control]) -> list[Any]:
        if title not in self._groups:
            self._groups[title] = [ipywidgets.HTML(as_text(title, "b")), row(name="controls")]
        self._groups[title][1].children = [
            self._widget(replace(one, name=_SPREAD) if one.name == "per_island" else one)
            for one in controls
        ]
        return self._groups[title] if controls else []

    def draw(self) -> None:
        session, self._is_drawing = self.session, True
        setup, settings = session.setup, session.in_force
        try:
            main, groups = front.front_controls(session), front.folded_controls(session)
            shown = {control.name for group in (main, *groups.values()) for control in group}
            for name in (one for one in NAMES if one not in shown - {"per_island"}):
                self._widget(replace(setting_control(name, settings, setup.words), locked=True))
            self._front = [*self._pickers(), *main]
            self._main.children = list(map(self._with_its_curve, self._front))
            folded = [part for group in groups.items() for part in self._group(*group)]
            census = self._widget(census_control(setup))
            self._folded.children = [census, *folded, self._reset_button]
        finally:
            self._is_drawing = False
        self._departures.draw(
            Button(f"{text} ×", partial(session.choose_for_whole_run, name, None), UNDO_HELP)
            for name, text in front.departures(session).items()
        )
        self._unused.value = as_text(setup.unused, "small") if setup.unused else ""

    def _hear(self, name: str, _: Any) -> None:
        if not (self._is_drawing or getattr(self.controls[name], "is_stretching", False)):
            value = widgets.value_of(self.controls[name], self._described[name])
            self._attempt(partial(self._choose, name, value))

    def _choose(self, name: str, value: Any) -> None:
        if name == "scene":
            if value:
                self.session.show_scene(value)
        elif name == "instance":
            self.session.choose(name, self._first if value == _OWN else value)
        else:
            self.session.choose("per_island" if name == _SPREAD else name, value)
