import streamlit as st

from imfea.exploring.job import Job
from imfea.study.paper import experiment
from imfea.study.paper.summary import shipped_summary
from imfea.ui.navigation import enter_through_app
from imfea.ui.paper.paper_view import (
    PAGE,
    adopt_link,
    is_own,
    rerun_form,
    show_landscapes,
    show_parallel_time,
    show_summary,
)
from imfea.ui.server import jobs
from imfea.ui.widgets import address


def show_own(job: Job) -> None:
    if job.result:
        show_summary(job.result)
    elif job.done.is_set() and not job.error:
        st.info("Stopped. Verdicts need the whole experiment, so none are given.")


enter_through_app()
address.follow(adopt_link)
st.header("Does the paper's experiment hold up?", anchor=False)
st.markdown(experiment.CITATION)
with (
    st.expander("Run it yourself", expanded=is_own()),
    st.container(width=420),
):
    rerun_form()
if job := jobs.current(PAGE):
    jobs.follow(job, show_own)
else:
    shops, other, modelled = st.tabs(["On shops", "On landscapes", "In parallel time (a model)"])
    with shops:
        show_summary(shipped_summary())
    with other:
        show_landscapes()
    with modelled:
        show_parallel_time()
