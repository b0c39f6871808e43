"""Moving forward and back through the phases of a run, and through a competition's placements."""

from functools import partial
from typing import Any

import streamlit as st

from imfea.search.loop import COMPETING
from imfea.search.phases.change import change
from imfea.search.record.stepper import Step
from imfea.ui.inside.contest_views import view_of
from imfea.ui.widgets.binding import bound

CURSOR = "inside_cursor"


def _go(cursor: int) -> None:
    st.session_state[CURSOR] = cursor


def _moments(step: Step) -> int:
    return view.moments(step) if (view := view_of(step)) else 1


def choose_moment(steps: list[Step]) -> tuple[int, int]:
    """The chosen step, and the position within it if it is a competition."""
    moments = [
        (index, position) for index, step in enumerate(steps) for position in range(_moments(step))
    ]
    cursor = min(st.session_state.get(CURSOR, 0), len(moments) - 1)
    index, position = moments[cursor]
    step, last = steps[index], len(moments) - 1
    starts = {
        (steps[i].generation, steps[i].phase): at for at, (i, p) in enumerate(moments) if p == 0
    }
    present = {one.phase for one in steps}
    phases = [phase.__name__ for phase in (change, *COMPETING) if phase.__name__ in present]

    def jump(name: str, value: Any) -> None:
        if name == "generation":
            _go(starts.get((value, step.phase), starts.get((value, "optimise"), 0)))
        elif value is not None:
            # Not every generation need have every phase.
            having = [generation for generation, phase in starts if phase == value]
            _go(starts[next((g for g in having if g >= step.generation), having[-1]), value])

    with st.container(horizontal=True, vertical_alignment="center"):
        st.button(
            "Back",
            icon=":material/chevron_left:",
            disabled=cursor == 0,
            on_click=_go,
            args=(cursor - 1,),
        )
        st.button(
            "Next",
            icon=":material/chevron_right:",
            type="primary",
            disabled=cursor == last,
            on_click=_go,
            args=(cursor + 1,),
        )
        bound(
            "segmented_control",
            "Phase",
            "inside_phase",
            step.phase if step.generation else None,
            partial(jump, "phase"),
            options=phases,
            format_func=str.title,
            wrap=True,
            label_visibility="collapsed",
        )
        bound(
            "slider",
            "Generation",
            "inside_generation",
            step.generation,
            partial(jump, "generation"),
            min_value=0,
            max_value=steps[-1].generation,
            width=200,
        )
        if position + 1 < _moments(step):
            st.button(
                "Place the rest",
                on_click=_go,
                args=(cursor + _moments(step) - 1 - position,),
            )
    if any(one.phase == "compete" for one in steps) and step.settings.compete_every > 1:
        every = step.settings.compete_every
        st.caption(f"These islands compete and share only once in {every} generations.")
    if "migrate" in phases and step.settings.migration_interval > 1:
        st.caption(f"They migrate only once in {step.settings.migration_interval} generations.")
    return index, position
