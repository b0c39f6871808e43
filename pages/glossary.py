import streamlit as st

from imfea.teaching.lesson import BUILT_IN_LESSONS
from imfea.ui.navigation import enter_through_app

enter_through_app()
with st.container(width=900):
    st.markdown((BUILT_IN_LESSONS / "glossary.md").read_text(encoding="utf-8"))
