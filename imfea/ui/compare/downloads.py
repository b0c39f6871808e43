"""Charts and tables to take away, each with a caption that lets it stand alone."""

from functools import partial

import streamlit as st

from imfea.charts.export import FORMATS, exported
from imfea.charts.figure import Figure
from imfea.study.analysis.comparison import Comparison
from imfea.study.analysis.results import Results


def of_figure(figure: Figure, name: str, key: str, results: Results) -> None:
    """`key` says what the marks mean."""
    with st.container(horizontal=True, gap="small"):
        for kind in FORMATS:
            st.download_button(
                kind.upper(),
                partial(exported, figure, f"{key} {results.caption}", kind),
                f"{name}.{kind}",
                key=f"download_{name}_{kind}",
                type="tertiary",
                on_click="ignore",
                icon=":material/download:",
            )


def of_summary(comparison: Comparison) -> None:
    tables = {"LaTeX": (comparison.to_latex, "tex"), "Markdown": (comparison.to_markdown, "md")}
    with st.container(horizontal=True, gap="small"):
        for label, (make, suffix) in tables.items():
            st.download_button(
                label,
                make,
                f"summary.{suffix}",
                type="tertiary",
                on_click="ignore",
                icon=":material/download:",
            )
