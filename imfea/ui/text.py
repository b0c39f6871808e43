"""Users' text in Streamlit's Markdown."""

import re

import streamlit as st

_WORD_JOINER = "\u2060"


def plain(text: object) -> str:
    """Text that Markdown will show as it is: no emphasis, link, image, emoji or formula."""
    unlinked = re.sub(r"(:(?=\S)|@|www(?=\.))", rf"\1{_WORD_JOINER}", " ".join(str(text).split()))
    return re.sub(r"([\\`*_\[\]<>#$~|&!]|^[-+=]|(?<=^\d)\.(?= ))", r"\\\1", unlinked)


def show_error(error: object) -> None:
    st.error(plain(error), icon=":material/error:")
