"""Start with `streamlit run app.py`."""

from imfea.ui.navigation import run_app

run_app()
