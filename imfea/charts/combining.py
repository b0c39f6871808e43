"""Charts that stay themselves when they are combined with `&` or `|`.

The parts of a Vega-Lite chart share their parameters, datasets and colour scales, and `width` and
`height` are those of the whole. So each of ours takes names of its own as it is written out.
"""

import hashlib
import re
from collections.abc import Callable, Mapping
from itertools import count
from typing import Any

import altair as alt

from imfea.workers.vega import printable, whole_data

_EXPRESSIONS = ("expr", "filter", "calculate", "labelExpr", "test")
_PLACES = ("x", "y")  # apart in charts that stand side by side, and shared in layers
_LOOKS = ("color", "fill", "stroke", "strokeDash", "shape", "size", "opacity")
_SIZES = ("width", "height")
_OF_THE_FRAME = (*_SIZES, "title", "description")
# A scale's name as an argument, any other text, or a variable.
_TOKEN = re.compile(r"""\b(?:scale|bandwidth)\('\w+'|'[^']*'|"[^"]*"|(?<![\w.])\w+\b(?!\()""")
_NAMES = "imfea_parameters"
_numbers = count(1)


def _rewritten(part: Any, token: Callable[[re.Match[str]], str], tables: Mapping[str, str]) -> Any:
    if isinstance(part, list):
        return [_rewritten(one, token, tables) for one in part]
    if not isinstance(part, dict):
        return part
    changed = {}
    for key, value in part.items():
        if key in _EXPRESSIONS and isinstance(value, str):
            changed[key] = _TOKEN.sub(token, value)
        elif key == "data" and value.get("name") in tables:
            changed[key] = value | {"name": tables[value["name"]]}
        elif key in ("data", "datasets", "params"):  # users' text may be in these
            changed[key] = value
        else:
            changed[key] = _rewritten(value, token, tables)
    return changed


def _renamed(spec: dict[str, Any], words: Mapping[str, str], tables: Mapping[str, str]) -> Any:
    return _rewritten(spec, lambda found: words.get(found[0], found[0]), tables)


def _as_a_part(spec: dict[str, Any], datasets: dict[str, Any]) -> dict[str, Any]:
    """Moves its tables to the `datasets` of the whole."""
    name, own = f"part{next(_numbers)}", spec.pop("datasets", {})
    tables = {table: f"{name}_{table}" for table in own}
    datasets |= {tables[table]: rows for table, rows in own.items()}
    words = {one: str(spec[one]) for one in _SIZES if isinstance(spec.get(one), int | float)}
    owners = dict.fromkeys(_PLACES, name) | dict.fromkeys(_LOOKS, f"{name}_layers")
    for call in ("scale", "bandwidth"):
        words |= {f"{call}('{one}'": f"{call}('{owner}_{one}'" for one, owner in owners.items()}
    spec = _renamed(spec, words, tables)
    frame = {key: spec.pop(key) for key in _OF_THE_FRAME if key in spec}
    apart = {"scale": dict.fromkeys(_LOOKS, "independent")}
    return frame | {"name": name, "layer": [spec | {"name": f"{name}_layers"}], "resolve": apart}


class _Combinable(alt.LayerChart):
    """`usermeta` holds its parameters' own names, as it is copied with the chart."""

    def __setattr__(self, item: str, value: Any) -> None:
        if item == "usermeta":  # a user's own must not replace the names
            own = value if isinstance(value, Mapping) else {}
            value = {**own, _NAMES: self["usermeta"][_NAMES]}
        super().__setattr__(item, value)

    def to_dict(self, validate: bool = True, **options: Any) -> dict[str, Any]:
        if options.get("format") == "vega":  # the names must be settled before it is compiled
            plain = alt.LayerChart.from_dict(
                self.to_dict(validate, context={"pre_transform": False})
            )
            return plain.to_dict(validate, **options)
        context = options.get("context") or {}
        with whole_data():
            spec = printable(super().to_dict(validate=False, **options))
        meta = dict(spec.pop("usermeta", {}))
        spec = _renamed(spec, meta.pop(_NAMES, {}), {})
        if not context.get("top_level", True):
            context["datasets"] |= printable(context["datasets"])
            return _as_a_part(spec, context["datasets"])
        spec |= {"usermeta": meta} if meta else {}
        if validate:
            self.validate(spec)
        return spec


def combinable(
    chart: alt.Chart | alt.LayerChart | alt.FacetChart,
    values: Mapping[str, Any] | None = None,
    **properties: Any,
) -> alt.LayerChart:
    """`values` are its parameters, and `properties` must give its width and height."""
    values = values or {}
    mark = hashlib.sha256(repr(values).encode()).hexdigest()[:8]
    names = {name: f"{name}_{mark}" for name in values}
    whole = _Combinable(usermeta={_NAMES: names}, **properties)
    if isinstance(chart, alt.LayerChart) and not isinstance(chart.data, alt.NamedData):
        for key in ("layer", "data", "resolve"):
            whole[key] = chart[key]
    else:  # a level down, or Altair would lift out a name that another chart uses too
        whole.layer = [chart]
    if values:
        whole.params = [alt.VariableParameter(name=names[k], value=v) for k, v in values.items()]
    return whole
