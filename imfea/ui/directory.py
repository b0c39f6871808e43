"""The app's pages."""

from typing import Any

import streamlit as st

from imfea.paths import APP_ROOT

# file and URL: title, icon, what it is for
PAGES = {
    "explore": ("Explore", "explore", "Move the sliders and watch one run."),
    "inside": ("Inside a generation", "footprint", "Step through the phases of a real run."),
    "lessons": ("Lessons", "school", "Predict, run the experiment, and see why."),
    "compare": ("Compare", "balance", "Run variants over many seeds and get a verdict."),
    "sweep": ("Sweep", "tune", "Vary one or two settings."),
    "paper": ("Paper", "article", "The paper's experiment, and whether its claims hold."),
    "instances": ("Instances", "factory", "Browse shops, or bring your own."),
    "glossary": ("Glossary", "dictionary", "The words used here."),
}


def page(name: str) -> Any:
    title, icon, purpose = PAGES[name]
    script = APP_ROOT / "pages" / f"{name}.py"
    return st.Page(
        script, title=title, icon=f":material/{icon}:", help=purpose, default=name == "explore"
    )
