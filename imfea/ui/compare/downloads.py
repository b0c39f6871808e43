"""Charts and tables to take away, each with a caption that lets it stand alone."""

from functools import partial

import streamlit as st

from imfea.charts.export import FORMATS, exported
from imfea.charts.figure import Figure
from imfea.study.analysis.comparison import Comparison, Sweep


def of_figure(figure: Figure, name: str, key: str, results: Comparison | Sweep) -> None:
    """`key` says what the marks mean."""
    with st.container(horizontal=True, gap="small"):
        for kind in FORMATS:
            st.download_button(
                kind.upper(),
                partial(exported, figure, results.caption_after(key), kind),
                f"{name}.{kind}",
                key=f"download_{name}_{kind}",
                type="tertiary",
                on_click="ignore",
                icon=":material/download:",
            )


def of_table(results: Comparison | Sweep, name: str) -> None:
    tables = {"LaTeX": (results.to_latex, "tex"), "Markdown": (results.to_markdown, "md")}
    with st.container(horizontal=True, gap="small"):
        for label, (make, suffix) in tables.items():
            st.download_button(
                label,
                partial(make, name),
                f"{name}.{suffix}",
                key=f"download_{name}_{suffix}",
                type="tertiary",
                on_click="ignore",
                icon=":material/download:",
            )
