import streamlit as st

from imfea.problems.kinds import shop_for
from imfea.ui.instances import library_view, own_shop
from imfea.ui.instances.library_view import CHOSEN
from imfea.ui.navigation import enter_through_app
from imfea.ui.widgets import shelf, state
from imfea.ui.widgets.binding import recall, remember, remembered

enter_through_app()
st.header("Instances", anchor=False)
if recall(CHOSEN) not in shelf.shop_names():
    wanted = state.setup().instance
    remember(CHOSEN, wanted if wanted in shelf.shop_names() else next(iter(shelf.shop_names())))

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
        if shelf.is_absent(recall(CHOSEN)):
            st.info("Download the instance first.")
        else:
            own_shop.editor(shop_for("editing", shelf.get(recall(CHOSEN))))
finally:  # the picker comes last, as adding a shop selects it, and must outlast an unreadable file
    names = shelf.shop_names()
    with picker:
        remembered(
            "selectbox",
            "Instance",
            CHOSEN,
            None,
            options=list(names),
            format_func=names.__getitem__,
            width=360,
        )
[instance] = shelf.require([recall(CHOSEN)])
library_view.details(shop_for("this page", instance))
