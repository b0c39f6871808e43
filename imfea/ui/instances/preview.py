"""How a file was read, with a way to change every part of that."""

from functools import partial
from typing import Any

import streamlit as st

from imfea.base.errors import InputError
from imfea.base.paths import file_stem
from imfea.formats.choices import (
    FORMATS,
    LAYOUTS,
    NO_MARK,
    ROLES,
    SECONDS_IN,
    SINGLE_ROLES,
    Choices,
    Notes,
)
from imfea.formats.reader import parse_noting
from imfea.formats.writer import WRITERS
from imfea.problems.shop.instance import Instance
from imfea.problems.shop.reading import Reading
from imfea.ui.text import plain, show_error
from imfea.ui.widgets.binding import bound

_MOST_COLUMNS, _COLUMNS_ABREAST, _MOST_ROUTES, _MOST_STEPS = 42, 6, 5, 12
_ENCODINGS = ("utf-8", "cp1252", "cp1250", "cp1251", "gb18030", "big5", "cp932", "cp949", "utf-16")
_FORMAT_TITLES = {"fjs": ".fjs", "jobshop": "Job shop", "taillard": "Matrices", "xlsx": "Workbook"}
_MOVES_THE_COLUMNS = ("format", "sheet", "instance", "header_row", "encoding")


class _Attempt:
    """One file, what was chosen for it, and what came of that."""

    def __init__(self, content: bytes, name: str, source: tuple) -> None:
        self.content, self.name, self.source = content, name, source
        self.chosen: dict[str, Any] = {}
        self.roles: dict[int, str] = {}
        self.read()

    def read(self) -> None:
        columns: dict[str, list[str]] = {}
        for at, role in self.roles.items():
            columns.setdefault(role, []).append(f"#{at + 1}")
        self.instance: Instance | None = None
        self.error, self.reading = "", Reading()
        try:
            notes = Notes(Choices.of(**self.chosen, columns=columns), self.reading)
            self.instance = parse_noting(self.content, self.name, notes)
        except InputError as error:
            self.error = str(error)

    def choose(self, name: str, value: Any) -> None:
        self.chosen[name] = value
        if name in _MOVES_THE_COLUMNS:
            self.roles = {}
        self.read()

    def give(self, at: int, role: str) -> None:
        if role in SINGLE_ROLES:
            self.roles = {other: own for other, own in self.roles.items() if own != role}
        self.roles[at] = role
        self.read()


def _options(attempt: _Attempt, key: str) -> None:
    reading, chosen = attempt.reading, attempt.chosen

    def box(
        name: str, label: str, options: Any, found: Any, titles: Any = str, **looks: Any
    ) -> None:
        if not (options or name in chosen):
            return
        offered = list(dict.fromkeys([*options, *filter(None, [chosen.get(name)])]))
        hint = titles(found) if found else "Detect it"
        looks |= {"options": offered, "format_func": titles, "placeholder": hint, "width": 165}
        bound(
            "selectbox",
            label,
            f"{key}_{name}",
            chosen.get(name),
            partial(attempt.choose, name),
            **looks,
        )

    tabular = bool(reading.columns)
    with st.container(horizontal=True):
        box(
            "format",
            "File format",
            FORMATS,
            reading.format,
            lambda one: _FORMAT_TITLES.get(one, one.upper()),
        )
        box("sheet", "Sheet", reading.sheets * (len(reading.sheets) > 1), reading.sheet)
        box("instance", "Which instance", reading.instances, reading.instance)
        box(
            "encoding",
            "Encoding",
            _ENCODINGS * (not attempt.content.isascii() and not reading.sheets),
            reading.encoding,
        )
        if reading.format in ("csv", "xlsx"):
            box(
                "header_row",
                "Header row",
                range(61),
                reading.header_row,
                lambda row: str(row or "None"),
            )
        box("unit", "Unit", [*SECONDS_IN] * tabular, reading.unit)
        box(
            "unusable",
            "“Cannot be used” is",
            ["0", "-1", "999", "9999", NO_MARK] * tabular,
            reading.unusable,
            accept_new_options=True,
        )
        box(
            "layout",
            "A row's machines are",
            [*LAYOUTS] * (tabular or "layout" in attempt.error),
            None,
            LAYOUTS.get,
        )


def _columns(attempt: _Attempt, key: str) -> None:
    reading = attempt.reading
    filled = [
        (at, title, role)
        for at, (title, role) in enumerate(reading.columns)
        if title != f"#{at + 1}" or any(row[at] for row in reading.sample)
    ]
    for place, (at, title, role) in enumerate(filled[:_MOST_COLUMNS]):
        if place % _COLUMNS_ABREAST == 0:
            places = st.columns(_COLUMNS_ABREAST, gap="xsmall")
        with places[place % _COLUMNS_ABREAST].container(border=True, gap="xsmall"):
            bound(
                "selectbox",
                f"Role of {plain(title)}",
                f"{key}_role_{at}",
                attempt.roles.get(at, role),
                partial(attempt.give, at),
                options=list(ROLES),
                format_func=ROLES.get,
            )
            st.text("\n".join(row[at][:22] or "·" for row in reading.sample))
    if len(reading.columns) > _MOST_COLUMNS:
        st.caption(f"The first {_MOST_COLUMNS} of {len(reading.columns)} columns.")


def _routes(shop: Instance) -> str:
    lines = []
    for job in range(min(shop.jobs, _MOST_ROUTES)):
        operations = range(*shop.first_operation[job : job + 2])
        steps = [
            " or ".join(
                f"{shop.machine_names[shop.option_machine[at]]} "
                f"({shop.time(shop.option_ticks[at])})"
                for at in range(*shop.first_option[one : one + 2])[:_MOST_ROUTES]
            )
            for one in operations[:_MOST_STEPS]
        ]
        lines.append(
            f"{shop.job_names[job]}: {' → '.join(steps)}" + " → …" * (len(operations) > _MOST_STEPS)
        )
    return "\n".join(f"- {plain(line)}" for line in lines + ["…"] * (shop.jobs > _MOST_ROUTES))


def preview(content: bytes, name: str, source: tuple) -> Instance | None:
    """The shop as it reads now. It is the same object until something is changed."""
    key = f"reading_{source[0]}"
    if key not in st.session_state or st.session_state[key].source != source:
        st.session_state[key] = _Attempt(content, name, source)
    attempt = st.session_state[key]
    outcome, shop = st.container(), attempt.instance
    _options(attempt, key)
    _columns(attempt, key)
    with outcome:
        if shop is None:
            show_error(attempt.error)
            st.caption("The options that a message names are the controls below.")
            return None
        counts = (
            f"{shop.operations:,} operations in {shop.jobs:,} job(s), on {shop.machines} machine(s)"
        )
        layout = f", with {attempt.reading.layout}" * bool(attempt.reading.layout)
        st.markdown(f"**Read as {counts}**{layout}.\n{_routes(shop)}")
        if shop.warnings:
            st.warning("\n".join(f"- {plain(one[0].upper() + one[1:])}." for one in shop.warnings))
        clean = partial(WRITERS["csv"].write, shop)
        st.download_button(
            "The clean file (CSV)",
            clean,
            f"{file_stem(name)}-clean.csv",
            on_click="ignore",
            icon=":material/download:",
            key=f"{key}_clean",
        )
    return shop
