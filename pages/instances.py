import streamlit as st

from imfea.ui import library_view, own_shop, shelf, state
from imfea.ui.library_view import CHOSEN
from imfea.ui.navigation import enter_through_app
from imfea.ui.studies import KEEP

enter_through_app()
st.header("Instances", anchor=False)
if st.session_state.get(CHOSEN) not in shelf.names():
    wanted = state.setup().instance
    st.session_state[CHOSEN] = wanted if wanted in shelf.names() else next(iter(shelf.names()))

library, upload, paste, generate, edit = st.tabs(["Library", "Upload", "Paste", "Generate", "Edit"])
with upload:
    own_shop.upload()
with paste:
    own_shop.paste()
with generate:
    own_shop.generator()
with library:
    library_view.browse()
picker = st.container()

try:
    with edit:
        if shelf.is_absent(st.session_state[CHOSEN]):
            st.info("Download the instance first.")
        else:
            own_shop.editor(shelf.get(st.session_state[CHOSEN]))
finally:  # the picker comes last, as adding a shop selects it, and must outlast an unreadable file
    names = shelf.names()
    picker.selectbox(
        "Instance", list(names), format_func=names.__getitem__, key=CHOSEN, width=360, **KEEP
    )
[instance] = shelf.require([st.session_state[CHOSEN]])
library_view.details(instance)
