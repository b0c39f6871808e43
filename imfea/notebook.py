"""Sliders and the app's own player inside Jupyter. Needs the `notebook` extra."""

import json
import os
from html import escape
from typing import Any

from imfea.charts.player import assets
from imfea.charts.player.payload import payload
from imfea.errors import InputError
from imfea.formats.library import read
from imfea.kinds import AnyInstance
from imfea.runs.solve import solve
from imfea.search.effort import DEFAULT_GENERATIONS
from imfea.search.record.run import Run
from imfea.search.settings.declared import MAIN, NAMES, SETTINGS
from imfea.search.settings.descriptions import applies, help_of, title_of, value_title
from imfea.search.settings.presets import PRESETS, presets_for, settings_for
from imfea.vega import vega_script

try:
    import anywidget
    import ipywidgets
    import traitlets
except ImportError:
    raise ImportError('imfea.explore needs the notebook extra: pip install ".[notebook]"') from None

_NAMES = [name for name, setting in SETTINGS.items() if setting.group == MAIN] + [
    "overlap",
    "seed",
    "per_island",
    "at",
]
_TABU_SECONDS = 2.0
_MOUNT = """
export default {
  render({ model, el }) {
    const player = new Player(el);
    const load = () => model.get("run") && player.load(JSON.parse(model.get("run")));
    model.on("change:run", load);
    load();
    return () => player.close();
  },
};
"""


class _Player(anywidget.AnyWidget):
    _esm = vega_script() + assets.script() + _MOUNT
    _css = assets.style()
    run = traitlets.Unicode("").tag(sync=True)


def _control(name: str, value: Any) -> Any:
    declared = SETTINGS[name]
    if declared.parse:
        return ipywidgets.Text(str(value), continuous_update=False)
    if declared.choices:
        options = [(value_title(name, choice), choice) for choice in declared.choices]
        return ipywidgets.Dropdown(options=options, value=value)
    if declared.slider is None:
        return ipywidgets.IntText(value)
    least, most, step = declared.slider
    slider = ipywidgets.FloatSlider if isinstance(step, float) else ipywidgets.IntSlider
    span = {"min": min(least, value), "max": max(most, value), "step": step}
    return slider(value, continuous_update=False, **span)


class Explorer(ipywidgets.VBox):
    """`run` is the run on show, and `controls` holds the widgets by setting name."""

    def __init__(self, instance: AnyInstance, algorithm: str, settings: dict[str, Any]) -> None:
        self.instance, self.fixed = instance, settings
        self.run: Run | None = None
        given = {name: value for name, value in settings.items() if name in NAMES}
        start = settings_for(algorithm, **{"generations": DEFAULT_GENERATIONS} | given)
        titles = [(preset.label, name) for name, preset in presets_for(instance.words.kind).items()]
        self.controls = {
            "algorithm": ipywidgets.Dropdown(
                options=titles, value=algorithm, description="Algorithm"
            )
        }
        for name in _NAMES:
            value = getattr(start, name)
            if not isinstance(value, tuple) and "custom" not in str(value):  # no text holds these
                self.controls[name] = _control(name, value)
        for name, control in self.controls.items():
            if name != "algorithm":
                control.description, control.tooltip = title_of(name), help_of(name, instance.words)
            control.style.description_width, control.layout.width = "155px", "370px"
            control.observe(self._solve, "value")
        self.status, self.player = ipywidgets.HTML(), _Player()
        panel = ipywidgets.HBox(list(self.controls.values()), layout={"flex_flow": "row wrap"})
        super().__init__([panel, self.status, self.player])
        self._solve()

    def _solve(self, _: Any = None) -> None:
        chosen = self.fixed | {name: control.value for name, control in self.controls.items()}
        if "tabu_depth" in PRESETS[chosen["algorithm"]].settings:
            chosen.setdefault("time_limit", _TABU_SECONDS)
        self.status.value = "Solving…"
        try:
            run = solve(self.instance, progress=False, **chosen)
        except InputError as error:
            self.status.value = escape(str(error))
            return
        for name, control in self.controls.items():
            control.disabled = name in NAMES and not applies(
                name, run.settings, self.instance.words
            )
            control.layout.display = "none" if control.disabled else None
        self.player.run = json.dumps(payload(run, self.run))
        self.status.value = escape(repr(run)).replace("\n", "<br>")
        self.run = run


def explore(
    instance: AnyInstance | str | os.PathLike[str],
    algorithm: str = "imfea-dynamic",
    **settings: Any,
) -> Explorer:
    """Settings without a slider, such as a custom `rate_rule`, apply to every run."""
    return Explorer(
        instance if isinstance(instance, AnyInstance) else read(instance), algorithm, settings
    )
