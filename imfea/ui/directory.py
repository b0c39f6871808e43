"""The app's pages."""

from typing import Any

import streamlit as st

from imfea.base.paths import APP_ROOT

# file and URL: title, icon, what it is for
PAGES = {
    "explore": ("Explore", "explore", "Move the sliders and watch one run."),
    "lessons": ("Lessons", "school", "Predict, run the experiment, and see why."),
    "inside": ("Inside a generation", "footprint", "Step through the phases of a real run."),
    "compare": ("Compare", "balance", "Run variants, or sweep a setting, over many seeds."),
    "paper": ("Paper", "article", "The paper's experiment, and whether its claims hold."),
    "instances": ("Instances", "factory", "Browse shops, or bring your own."),
    "sweep": ("Sweep", "tune", "Vary one or two settings."),
    "glossary": ("Glossary", "dictionary", "The words used here."),
}
UNLISTED = ("sweep", "glossary")  # they have addresses, and other pages lead to them


def page(name: str) -> Any:
    title, icon, purpose = PAGES[name]
    return st.Page(
        APP_ROOT / "pages" / f"{name}.py",
        title=title,
        icon=f":material/{icon}:",
        help=purpose,
        default=name == "explore",
        visibility="hidden" if name in UNLISTED else "visible",
    )
