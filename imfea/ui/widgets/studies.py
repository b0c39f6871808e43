"""What the pages that run studies share: budgets, estimates, and the run itself."""

from dataclasses import replace
from functools import partial
from typing import Any

import pandas as pd
import streamlit as st

from imfea.base.words import Words, duration
from imfea.exploring.cache import Cache
from imfea.exploring.desk import on_all_cores
from imfea.exploring.job import Job
from imfea.exploring.rows import Rows, Runner
from imfea.formats import grid
from imfea.problems.kinds import AnyInstance
from imfea.search.engine.parallel_time import CAVEAT
from imfea.search.settings.declared import MODEL, SETTINGS, Settings
from imfea.study.analysis.rival import tuning_seconds, with_tuned_rival
from imfea.study.design import DEFAULT_SECONDS, Study
from imfea.study.measures import COSTS, MEASURES, OBJECTIVES, PARALLEL_TIME, SUCCESS
from imfea.study.running.batch import DETAILS
from imfea.study.running.runner import LONGEST_BATCH_SECONDS, Where
from imfea.study.spec import study_toml
from imfea.ui.server import jobs
from imfea.ui.server.desk import DESK
from imfea.ui.text import plain
from imfea.ui.widgets import controls, rejoining, shelf, state
from imfea.ui.widgets.binding import forget, recall, remember, remembered

BUDGET_TITLES = {
    "evaluations": "Equal evaluations",
    "generations": "Equal generations",
    "time_limit": "Equal time",
    PARALLEL_TIME: "Equal parallel time (a model)",
    "paper_stop": "The paper's stop rule",
}
MEASURE_CHOICES = [
    name for name, one in MEASURES.items() if one.comparable and name not in OBJECTIVES[1:]
]
MOST_SEEDS = 10_000
AMOUNTS: dict[str, tuple[str, Any, Any, Any]] = {
    "evaluations": ("Evaluations per run", 6000, 1, 1000),
    "generations": ("Generations per run", 100, 1, 10),
    "time_limit": ("Seconds per run", DEFAULT_SECONDS, 0.01, 0.1),
    PARALLEL_TIME: ("Parallel time per run", 3000.0, 1.0, 1000.0),
}
_UNASKED_SECONDS = 40


def instance_picker(page: str) -> list[str]:
    names = shelf.names(state.setup().instance, *recall(f"{page}_instances", []))
    return remembered(
        "multiselect",
        "Instances",
        f"{page}_instances",
        [state.setup().instance],
        options=list(names),
        format_func=names.__getitem__,
        help="With several, results are normalised and each instance counts once.",
        width=330,
    )


def seeds_input(page: str, default: int) -> int:
    return remembered(
        "number_input",
        "Seeds",
        f"{page}_seeds",
        default,
        min_value=1,
        max_value=MOST_SEEDS,
        help="Runs of each variant on each instance, each with other random choices.",
        width=120,
    )


def _explores_budgets() -> dict[str, Any]:
    """The fairest kind first."""
    settings = state.setup().settings()
    return {name: amount for name in AMOUNTS if (amount := getattr(settings, name))}


def budget_input(page: str, *, timed: bool, like_explore: bool = False) -> dict[str, Any]:
    kinds = ["time_limit"] if timed else list(BUDGET_TITLES)
    given = _explores_budgets() if like_explore else {}
    if given and recall(f"{page}_budget_of", given) != given:  # Explore's has changed since
        forget(f"{page}_budget", *(f"{page}_{kind}" for kind in AMOUNTS))
    remember(f"{page}_budget_of", given)
    kind = remembered(
        "selectbox",
        "Budget",
        f"{page}_budget",
        next((kind for kind in given if kind in kinds), kinds[0]),
        options=kinds,
        format_func=BUDGET_TITLES.__getitem__,
        help="What every run may spend. Tabu moves are not evaluations, so tabu search needs "
        "equal time.",
        width=210,
    )
    if kind == "paper_stop":
        return {kind: True}
    label, default, least, step = AMOUNTS[kind]
    default = given.get(kind, default)
    amount = remembered(
        "number_input", label, f"{page}_{kind}", default, min_value=least, step=step, width=170
    )
    return {kind: amount}


def measure_input(page: str, *, timed: bool) -> str:
    return remembered(
        "selectbox",
        "Measure",
        f"{page}_measure",
        OBJECTIVES[0],
        options=[name for name in MEASURE_CHOICES if not (timed and name == PARALLEL_TIME)],
        format_func=lambda name: "The result" if name in OBJECTIVES else MEASURES[name].title,
        width=240,
    )


def model_inputs(page: str, measure: str, budget: dict[str, Any], words: Words) -> dict[str, Any]:
    """The cores and latency, where parallel time is measured or spent, and a measure's target."""
    is_modelled = PARALLEL_TIME in (measure, *budget)
    names = [*(MODEL if is_modelled else ()), *(["target"] if measure in (*COSTS, SUCCESS) else ())]
    if not names:
        return {}
    settings = Settings(
        **{name: recall(f"{page}_{name}", SETTINGS[name].default) for name in names}
    )
    with st.container(horizontal=True, gap="medium"):
        for name in names:
            with st.container(width=230):
                controls.setting(
                    name,
                    settings,
                    words,
                    lambda name, to: remember(f"{page}_{name}", to),
                    f"{page}_",
                )
    if is_modelled:
        st.caption(CAVEAT)
    return {name: value for name in names if (value := getattr(settings, name)) is not None}


def require_instances(chosen: list[str]) -> list[AnyInstance]:
    if not chosen:
        st.info("Choose at least one instance.")
        st.stop()
    return shelf.require(chosen)


def wall_seconds(study: Study, *, tuned: bool = False) -> float:
    return on_all_cores(study.estimated_seconds() + (tuning_seconds(study) if tuned else 0))


def runner_for(study: Study, seconds: float) -> Runner:
    """Only threads can be stopped in the middle of a run, and they need no time to start."""
    processes = seconds > 10 and max(study.seconds_per_run()) < LONGEST_BATCH_SECONDS
    runner = DESK.runner(study, Where(jobs.free_workers(), processes=processes))
    return replace(runner, cache=Cache(0)) if study.is_timed else runner  # it is measured anew


def is_known(study: Study, *, tuned: bool = False) -> bool:
    return rejoining.is_known(rejoining.job_key(study, tuned=tuned))


def start(page: str, study: Study, *, tuned: bool = False) -> Job:
    """With `tuned`, a single population is tuned first, and joins the variants."""
    DESK.admit(study)
    jobs.abandon(page)
    seconds = wall_seconds(study, tuned=tuned)
    runner = runner_for(study, seconds)

    def work(job: Job) -> Rows:
        stopped = "stopped while the rival was being tuned"
        tuning = partial(runner.table, job, "Tuning the rival: ", stopped)
        found = Rows(with_tuned_rival(study, tuning), [], study) if tuned else Rows(study, [])
        return runner.fill(found, job, live=True)

    forget(f"{page}_linked")
    return rejoining.start(page, work, seconds, rejoining.job_key(study, tuned=tuned))


def setup_download(page: str, study: Study) -> None:
    st.download_button(
        "Setup as TOML",
        lambda: study_toml(study),
        f"{page}.toml",
        on_click="ignore",
        icon=":material/download:",
        help="Run it anywhere with: imfea study FILE --out DIR",
    )


def run_controls(page: str, study: Study, label: str, *, tuned: bool = False) -> None:
    """The Run button with an estimate of the time, and the study as a file.

    A page that has no result yet rejoins the study, if the server has it. Otherwise it starts at
    once, unless that would take long.
    """
    seconds = wall_seconds(study, tuned=tuned)
    with st.container(horizontal=True, vertical_alignment="center"):
        pressed = st.button(
            label, type="primary", icon=":material/play_arrow:", on_click=rejoining.measure_anew
        )
        if not tuned:
            setup_download(page, study)
        more = " and the rival's" if tuned else ""
        st.caption(f"{len(study):,} runs{more}, {duration(seconds)}.")
        if tuned:
            st.caption("“Setup as TOML” comes under the verdict, once the rival is tuned.")
        if rejoining.is_private(study):
            st.caption("A reload of this tab discards your own shop, and these runs with it.")
    if jobs.current(page) and not pressed:
        return
    if pressed or seconds < _UNASKED_SECONDS or is_known(study, tuned=tuned):
        start(page, study, tuned=tuned)
    elif recall(f"{page}_linked"):
        st.info(rejoining.not_here(label))


def results_so_far(job: Job, setup: Study | None = None) -> tuple[Rows, pd.DataFrame] | None:
    """None until a run has succeeded. Says so if runs failed, or the setup has moved on."""
    found: Rows | None = job.result or job.source.partial
    if found is None or not found.rows:
        if job.done.is_set() and not job.error:
            st.warning("Stopped before any run had finished.")
        return None
    table = found.table()
    if len(errors := table["error"].dropna()):
        st.warning(plain(f"{len(errors)} run(s) failed and are left out: {errors.iloc[0]}"))
    if job.done.is_set() and not found.complete:
        st.warning(f"Stopped after {len(table):,} of {len(found.study):,} runs.")
    if setup is not None and rejoining.identity(setup) != rejoining.identity(
        found.asked or found.study
    ):
        st.info("These results are from an earlier setup. Run again to bring them up to date.")
    return (found, table) if len(errors) < len(table) else None


def runs_download(table: pd.DataFrame) -> None:
    kept = table.drop(columns=list(DETAILS), errors="ignore")
    st.download_button(
        "All runs (CSV)",
        lambda: grid.write_csv(grid.frame_rows(kept)),
        "runs.csv",
        on_click="ignore",
        icon=":material/download:",
    )
