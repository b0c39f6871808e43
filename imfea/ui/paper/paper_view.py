"""The Paper page's results, and its form for repeating the experiment."""

import json
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import Any

import streamlit as st

from imfea.base.words import duration
from imfea.charts import paper as charts
from imfea.exploring.job import Job
from imfea.exploring.terms import is_switch, take_choices
from imfea.formats.fetch import public
from imfea.publishing.reports import paper_report
from imfea.search.engine.parallel_time import CAVEAT
from imfea.search.settings.descriptions import title_of
from imfea.study.paper import claims, experiment, landscapes, parallel, summary
from imfea.study.paper.conduct import conduct
from imfea.study.running.runner import Where
from imfea.study.spec import study_toml
from imfea.ui.server import jobs
from imfea.ui.server.desk import DESK
from imfea.ui.server.host import host
from imfea.ui.text import plain
from imfea.ui.widgets import address, draw, rejoining, shelf, studies
from imfea.ui.widgets.binding import recall, remember, remembered

PAGE, _ADDRESS = "paper", "paper_address"
_RUN, _MOST_SEEDS = "Run the experiment", 10
_SOURCES = ["Built in", "The paper's sets"]
_FORM = {"source": _SOURCES[0], "count": 30, "full": False, "seeds": experiment.SEEDS}
_BADGES = {
    claims.HOLDS: ":green-badge[:material/check: holds]",
    claims.FAILS: ":red-badge[:material/close: does not hold]",
    claims.UNCLEAR: ":orange-badge[:material/question_mark: unclear]",
    claims.UNTESTED: ":gray-badge[not applicable]",
}


def show_summary(results: summary.Summary) -> None:
    st.caption(
        plain(
            f"{summary.scope(results)} Made by '{results['command']}' with imfea "
            f"{results['imfea_version']}."
        )
    )
    st.warning(experiment.CAVEAT, icon=":material/info:")
    for column, (measure, title) in zip(st.columns(2), charts.FIGURES.items(), strict=True):
        with column:
            st.markdown(f"**{title}**")
            draw.chart(charts.figure(results, measure))
    st.caption("Whiskers are 95% intervals over instances.")

    st.subheader("The claims", anchor=False)
    st.caption(plain(claims.RULE))
    for claim in results["claims"]:
        with st.expander(f"**{claim['id']}.** {claim['statement']} {_BADGES[claim['verdict']]}"):
            for part in claim["parts"]:
                st.markdown(f"**{claims.BEARINGS[part['verdict']]}.** {plain(part['evidence'])}")

    st.subheader("Other readings of the paper", anchor=False)
    st.table(summary.readings_table(results).replace(_BADGES).set_index("Claim"))
    st.caption(plain(summary.sample_scope(results)))

    st.subheader("The effect of each setting", anchor=False)
    setting = remembered(
        "segmented_control",
        "Setting",
        "paper_setting",
        "islands",
        options=list(results["by_setting"]),
        required=True,
        format_func=title_of,
    )
    for column, measure in zip(st.columns(2), charts.MEASURES, strict=True):
        with column:
            draw.chart(charts.by_setting(results, setting or "islands", measure))
    with st.container(horizontal=True):
        st.download_button(
            "Report (HTML)",
            lambda: paper_report(results),
            "report.html",
            on_click="ignore",
            icon=":material/download:",
        )
        st.download_button(
            "Summary (JSON)",
            lambda: json.dumps(results),
            "summary.json",
            on_click="ignore",
            icon=":material/download:",
        )


def show_landscapes() -> None:
    results = landscapes.shipped()
    st.subheader("Another domain: the paper's open question", anchor=False)
    st.markdown(
        "IM-FEA beats the paper's GA while variables are independent, and loses as soon as they "
        "are coupled. A shop's machines are too. That GA is not tuned: the lesson on factors "
        "has a rival that is, and that beats IM-FEA on independent variables as well."
    )
    left, right = st.columns(2)
    with left:
        st.markdown(f"**{charts.ADVANTAGE}**")
        draw.chart(charts.advantage(results))
    with right:
        st.table(landscapes.verdicts_table(results).replace(_BADGES).set_index("Claim"))
    st.caption(plain(f"{landscapes.METHOD} {results['runs']:,} runs, by '{results['command']}'."))
    with st.expander("The evidence on landscapes"):
        for name, judged in results["claims"].items():
            st.markdown(f"**{name}**")
            st.markdown(
                "\n".join(
                    f"- {claim['id']}, {claims.BEARINGS[part['verdict']].lower()}: "
                    + plain(part["evidence"])
                    for claim in judged
                    for part in claim["parts"]
                )
            )


def show_parallel_time() -> None:
    results = parallel.shipped()
    st.subheader("Side by side: the paper's first reason for islands", anchor=False)
    st.markdown(
        "The paper's islands migrate in every generation, so they pay for as many messages as one "
        "population spread over the same cores. They also grow unequal, and wait for the largest. "
        "Islands save time only when they exchange rarely."
    )
    st.table(parallel.verdicts_table(results).set_index("Algorithm"))
    st.caption(
        plain(f"{CAVEAT} {parallel.METHOD} {results['runs']:,} runs, by '{results['command']}'.")
    )


def adopt_link(query: address.Query) -> list[str]:
    """The address names the experiment on show, so that a reload finds it again."""
    notices: list[str] = []
    allowed: dict[str, Callable[[Any], bool]] = {
        "source": _SOURCES.__contains__,
        "count": lambda n: type(n) is int and 2 <= n <= len(public(experiment.FAMILIES)),
        "full": is_switch,
        "seeds": lambda n: type(n) is int and 1 <= n <= _MOST_SEEDS,
    }
    if rejoining.MEASUREMENT in query:
        jobs.abandon(PAGE)
        rejoining.follow_link(PAGE, query)
        for name, value in (_FORM | take_choices(query, allowed, notices)).items():
            remember(f"paper_{name}", value)
    return notices


def is_own() -> bool:
    return bool(jobs.current(PAGE) or rejoining.is_linked(PAGE))


def _leave() -> None:
    jobs.abandon(PAGE)
    address.write({})


def rerun_form() -> None:
    source = remembered("radio", "Instances", "paper_source", _FORM["source"], options=_SOURCES)
    use_public = source != _SOURCES[0]
    if use_public:
        names = [reference.name for reference in public(experiment.FAMILIES)]
        if absent := sum(map(shelf.is_absent, names)):
            st.info(f"{absent} of the {len(names)} instances are not downloaded yet.")
            shelf.download_button("Download them", *experiment.FAMILIES)
            return
        count = remembered(
            "slider",
            "How many",
            "paper_count",
            _FORM["count"],
            min_value=2,
            max_value=len(names),
            help="Evenly spaced through the sets.",
        )
        instances = [shelf.get(names[at * len(names) // count]) for at in range(count)]
    else:
        instances = experiment.built_in_instances()
    full = remembered(
        "toggle", "All 200 settings", "paper_full", False, help="Off: the 16 that the claims need."
    )
    seeds = remembered(
        "slider",
        "Seeds",
        "paper_seeds",
        experiment.SEEDS,
        min_value=1,
        max_value=_MOST_SEEDS,
        help="Runs per algorithm, instance and setting.",
    )
    designs = experiment.studies(instances, full_grid=full, seeds=seeds)
    seconds = sum(map(studies.wall_seconds, designs.values()))
    st.caption(f"{sum(map(len, designs.values())):,} runs, {duration(seconds)}.")

    def work(job: Job) -> summary.Summary | None:
        def report(done: int, total: int) -> None:
            job.progress, job.note = done / total, f"{done:,} of {total:,} runs"

        with tempfile.TemporaryDirectory() as folder:
            return conduct(
                designs,
                Path(folder),
                "the Paper page",
                Where(processes=True),
                report,
                job.cancel.is_set,
            )

    key = (PAGE, *map(rejoining.identity, designs.values()))
    is_linked = rejoining.is_linked(PAGE) and not jobs.current(PAGE)
    pressed = st.button(
        _RUN, type="primary", icon=":material/play_arrow:", on_click=rejoining.measure_anew
    )
    if pressed or (is_linked and rejoining.is_known(key)):
        DESK.admit(designs[experiment.MAIN], host().max_study_runs)
        rejoining.start(PAGE, work, seconds, key)
        form = {name: str(recall(f"paper_{name}", usual)) for name, usual in _FORM.items()}
        remember(_ADDRESS, form | {rejoining.MEASUREMENT: rejoining.measurement()})
    elif is_linked:
        st.info(rejoining.not_here(_RUN))
    st.download_button(
        "Setup as TOML",
        lambda: study_toml(designs[experiment.MAIN]),
        "paper.toml",
        on_click="ignore",
        icon=":material/download:",
    )
    if jobs.current(PAGE):
        address.write(recall(_ADDRESS, {}))
        st.button("Back to the full results", on_click=_leave)
