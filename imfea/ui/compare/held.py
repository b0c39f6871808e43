"""Holds what the visitor has set Compare to."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import streamlit as st

from imfea.exploring.comparing import Comparing
from imfea.exploring.contest import Contest
from imfea.exploring.session import Session
from imfea.ui.server import jobs
from imfea.ui.widgets import state

CONTEST, SWEEP = "compare", "sweep"  # the names of the two modes' jobs


def value() -> Comparing:
    return st.session_state.setdefault("comparing", Comparing())


def put(changed: Comparing) -> None:
    st.session_state["comparing"] = changed


def exploration() -> Session:
    """To read. Looking at it must not begin it, or Explore would miss its opening."""
    return state.session() if "exploration" in st.session_state else Session(state.setup())


def change_terms(name: str, to: Any) -> None:
    put(value().with_terms(value().terms.with_change(name, to)))


def change_contest(how: Callable[..., Contest], *arguments: Any) -> None:
    put(replace(value(), contest=how(value().contest.aimed(state.setup()), *arguments)))


def change_sweep(name: str, to: Any) -> None:
    put(replace(value(), sweep=replace(value().sweep, **{name: to})))


def start(contest: Contest) -> None:
    """Without the earlier results, so that it runs at once."""
    jobs.abandon(CONTEST)
    put(replace(value(), contest=contest, is_sweep=False))
