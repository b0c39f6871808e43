"""Brings a part of the page into view."""

import streamlit as st

_SCROLL = """
export default function ({ data }) {
  const page = document.querySelector('[data-testid="stMain"]');
  const target = data.to && document.querySelector(`.st-key-${data.to}`);
  if (page.scrolledFor === data.occasion) return;
  page.scrolledFor = data.occasion;
  page.scrollTo(0, target ? page.scrollTop + target.getBoundingClientRect().top - 70 : 0);
}
"""


def scroll(occasion: str, to: str = "") -> None:
    """Once for each occasion, to the element with this key or else to the top."""
    data = {"occasion": occasion, "to": to}
    st.components.v2.component("imfea_scroll", js=_SCROLL)(key=f"unseen_scroll_{to}", data=data)
