"""Studies as TOML files. The format is described in docs/studies.md."""

import os
import re
import tomllib
import warnings
from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

import tomli_w

from imfea.base.errors import InputError, InputWarning, quoted
from imfea.formats import library
from imfea.formats.reader import parse, read_bytes
from imfea.formats.text import decode_guessing
from imfea.formats.writer import as_text
from imfea.problems.kinds import AnyInstance
from imfea.problems.landscape.landscape import Landscape
from imfea.problems.shop.instance import Instance
from imfea.search.settings.changes import is_list
from imfea.search.settings.declared import refuse_none
from imfea.search.settings.factor_lists import factor_lists
from imfea.study.design import Plan, Study, Variant, few
from imfea.study.naming import differences_in, distinct_names, function_names, functions_in

VERSION = 2  # adds choices for reading an instance, which `study_toml` never needs
_PLAN_KEYS = {
    "settings": dict,
    "grid": dict,
    "seeds": int,
    "first_seed": int,
    "independent_seeds": bool,
    "details": bool,
    "measures": list,
}
_KEYS = {"version": int, "instances": list, "variants": list, "algorithms": list} | _PLAN_KEYS
_KINDS = {
    dict: "a table",
    list: "a list",
    int: "a whole number",
    bool: "true or false",
    str: "text",
}
_DEEPEST = 32
_TOO_DEEP = f"the TOML is nested too deeply: the limit is {_DEEPEST} levels"
_ENDLESS_KEY = re.compile(
    r"""(?:\.[ \t]*+(?:[\w-]++|"(?:[^"\\\n]|\\.)*+"|'[^'\n]*+')[ \t]*+){100}"""
)


def _is_too_deep(document: dict[str, Any]) -> bool:
    level: list[Any] = [document]
    for _ in range(_DEEPEST):
        level = [
            inner
            for outer in level
            for inner in (outer.values() if isinstance(outer, dict) else outer)
            if isinstance(inner, dict | list)
        ]
    return bool(level)


def _parse_toml(text: str) -> dict[str, Any]:
    if _ENDLESS_KEY.search(text):  # tomllib needs memory by the square of a dotted key's length
        raise InputError(_TOO_DEEP)
    try:
        document = tomllib.loads(text)
    except tomllib.TOMLDecodeError as error:
        raise InputError(f"not valid TOML: {error}") from None
    except RecursionError:
        raise InputError(_TOO_DEEP) from None
    except ValueError:
        raise InputError("the TOML holds a number too large") from None
    if _is_too_deep(document):
        raise InputError(_TOO_DEEP)
    return document


def load_toml(
    path: str | os.PathLike[str], keys: dict[str, type], version: int
) -> tuple[dict[str, Any], list[str]]:
    """The document and what was assumed. Checks the version, and each key and its type."""
    assumed: list[str] = []
    text = decode_guessing(read_bytes(path), assumed.append)
    for warning in assumed:
        warnings.warn(f"{path}: {warning}", InputWarning, stacklevel=3)
    document = _parse_toml(text)
    if isinstance(document.get("version"), int) and document["version"] > version:
        raise InputError(f"format version {document['version']} needs a newer imfea")
    for key, value in document.items():
        if key not in keys:
            raise InputError(f"unknown key {quoted(key)}; the keys are {', '.join(keys)}")
        if not isinstance(value, keys[key]):
            raise InputError(f"{key} must be {_KINDS[keys[key]]}, not {quoted(value)}")
    return document, assumed


def variant_from(entry: object) -> Variant:
    """From an algorithm's name, or a mapping with `algorithm`, an optional `label` and settings."""
    if isinstance(entry, Variant):
        return entry
    if isinstance(entry, str):
        return Variant(entry, entry)
    if not isinstance(entry, dict) or "algorithm" not in entry:
        raise InputError(f"each variant needs an algorithm, but found {quoted(entry)}")
    settings = {key: value for key, value in entry.items() if key not in ("label", "algorithm")}
    refuse_none(settings)
    return Variant(str(entry.get("label", entry["algorithm"])), entry["algorithm"], settings)


def variants_from(entries: Iterable[object]) -> list[Variant]:
    """One that has no label is named after its functions, its list of factors, and whatever
    else tells it from another of that name."""
    if isinstance(entries, str) or (isinstance(entries, Mapping) and "algorithm" in entries):
        raise InputError("put the variants in a list, even if there is only one")
    entries = few("variants", entries)
    variants = list(map(variant_from, entries))
    names = function_names([one.settings for one in variants])
    lists = [one.settings.get("factors") for one in variants]
    lists = [factor_lists(one) if is_list(one) else None for one in lists]
    names |= distinct_names((one, "own_factors") for one in lists if one)
    parts = {
        at: [names[k] for k in (*functions_in(one.settings), *filter(None, [lists[at]]))]
        for at, (entry, one) in enumerate(zip(entries, variants, strict=True))
        if isinstance(entry, str) or (isinstance(entry, dict) and "label" not in entry)
    }
    namesakes = defaultdict(list)
    for at, own in parts.items():
        namesakes[variants[at].label, *own].append(at)
    for group in namesakes.values():
        for at, own in zip(
            group, differences_in([variants[k].settings for k in group]), strict=True
        ):
            parts[at] += own
    return [
        replace(one, label=f"{one.label} ({', '.join(parts[at])})") if parts.get(at) else one
        for at, one in enumerate(variants)
    ]


def _instance(entry: object, folder: Path) -> AnyInstance:
    choices = (
        {"path": entry}
        if isinstance(entry, str)
        else dict(entry)
        if isinstance(entry, dict)
        else {}
    )
    name, content, path = (choices.pop(key, None) for key in ("name", "content", "path"))
    if isinstance(path, str) and content is None:
        instance = library.read(folder / path if (folder / path).is_file() else path, **choices)
        return (
            replace(instance, name=str(name))
            if name and isinstance(instance, Instance)
            else instance
        )
    if isinstance(name, str) and isinstance(content, str):
        instance = parse(content, name, **choices)
        for warning in instance.warnings:
            warnings.warn(f"{name}: {warning}", InputWarning, stacklevel=3)
        return instance
    raise InputError(
        f"an instance is a name, a path, {{path}} or {{name, content}}, not {quoted(entry)}"
    )


def read_study(path: str | os.PathLike[str]) -> Study:
    """Paths of instances are relative to the file."""
    try:
        document, _ = load_toml(path, _KEYS, VERSION)
        for name, values in document.get("grid", {}).items():
            if not isinstance(values, list):
                raise InputError(f"grid.{name} must be a list of values")
        entries = document.get("algorithms", []) + document.get("variants", [])
        document["measures"] = list(map(str, document.get("measures", [])))
        plan = Plan(
            variants_from(entries),
            **{key: document[key] for key in _PLAN_KEYS if key in document},
        )
        folder = Path(path).parent
        return Study([_instance(entry, folder) for entry in document.get("instances", [])], plan)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None


def study_toml(study: Study) -> str:
    """Instances that are not built in or public are written into the file, so it runs anywhere."""

    def entry(instance: AnyInstance) -> object:
        if isinstance(instance, Landscape):
            return instance.function or instance.name  # a function is refused below
        if library.is_known_everywhere(instance):
            return instance.name
        return {"name": instance.name, "content": as_text(instance)}

    def given(settings: Mapping[str, object]) -> dict[str, object]:
        """TOML has no None, and its keys are text."""
        return {
            str(name): given(value) if isinstance(value, Mapping) else value
            for name, value in settings.items()
            if value is not None and value != {}
        }

    plan = study.plan
    # No variant can undo a shared setting in TOML, so one that some undo is given to the others.
    undone = {name for one in plan.variants for name, to in one.settings.items() if to is None}
    shared = {name: value for name, value in plan.settings.items() if name not in undone}
    own = {name: value for name, value in plan.settings.items() if name in undone}
    document = {
        "version": 1,
        "instances": [entry(instance) for instance in study.instances],
        **{
            key: getattr(plan, key)
            for key in _PLAN_KEYS
            if getattr(plan, key) or key == "first_seed"
        },
        "settings": given(shared),
        "variants": [
            {
                "label": variant.label,
                "algorithm": variant.algorithm,
                **given({**own, **variant.settings}),
            }
            for variant in plan.variants
        ],
    }
    try:
        return tomli_w.dumps(document, multiline_strings=True)
    except TypeError:
        raise InputError(
            "a study with a Python function or array cannot be written as TOML"
        ) from None
