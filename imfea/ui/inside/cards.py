"""Individuals as cards, island by island."""

from html import escape

import streamlit as st

from imfea.base.words import number
from imfea.charts.differences import tags_of
from imfea.charts.palette import island_colours
from imfea.search.record.stepper import Step
from imfea.teaching.narration import Remark, parts_of
from imfea.ui.inside.thumbnails import boxes_of, thumbnail

_STYLE = """<style>
.cards { display: grid; grid-template-columns: repeat(auto-fit, minmax(190px, 1fr)); gap: 10px; }
.cards .card {
  display: grid; grid-template-columns: minmax(0, 6fr) minmax(0, 5fr); gap: 6px;
  align-items: center; margin-top: 3px; padding: 2px 6px; font-size: 13px; line-height: 1.25;
  border-radius: 6px; border-left: 5px solid var(--fate, #8884);
  background: color-mix(in srgb, var(--fate, #8885) 20%, transparent);
}
.cards .born { --fate: #009E73; } .cards .replaced { --fate: #D55E00; }
.cards .moved { --fate: #2B83C6; } .cards .shared { --fate: #8870D8; }
.cards .thumbnail { position: relative; }
.cards i { position: absolute; box-sizing: border-box; border: 0.5px solid #0005; }
.cards i { display: grid; place-content: end center; font: 11px/1.3 sans-serif; color: #111; }
.cards i.outlined { border: 3px solid currentColor; z-index: 1; }
</style>"""


def show_columns(columns: list[str]) -> None:
    st.html(f'{_STYLE}<div class="cards">{"".join(f"<div>{one}</div>" for one in columns)}</div>')


def _card(step: Step, row: int, champion: bool, remark: Remark | None, worst_cost: float) -> str:
    instance, population = step.instance, step.population
    facts = f"{instance.words.objective} {number(instance.value(population.cost[row]))}"
    if step.has_scores:
        facts += f", score {number(step.score_of(row))}"
    notes = ", ".join(["champion"] * champion + ([remark.text] if remark else []))
    picture = thumbnail(boxes_of(instance, population.genes[row], worst_cost), 10)
    text = f"<b>{step.name_of(row)}</b> {escape(notes)}<br>{facts}"
    return f'<div class="card {remark.fate if remark else ""}"><span>{text}</span>{picture}</div>'


def show_islands(step: Step, remarks: dict[int, Remark], worst_cost: float) -> None:
    """Each island's individuals, best first."""
    columns, tags = [], tags_of(step.settings)
    for island, colour in enumerate(island_colours(step.settings.island_count)):
        parts = f"{step.instance.words.part}s: {escape(parts_of(step, island))}"
        heading = f'<span style="color:{colour}">●</span> <b>Island {island + 1}</b> · {parts}'
        if tags.title:
            heading += f" · {tags.title} {escape(tags.values[island])}"
        cards = [
            _card(step, row, place == 0, remarks.get(row), worst_cost)
            for place, row in enumerate(step.members(island).tolist())
        ]
        columns.append(heading + "".join(cards))
    show_columns(columns)
