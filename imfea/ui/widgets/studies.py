"""What the pages that run studies share: budgets, estimates, and the run itself."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import pandas as pd
import streamlit as st

from imfea import limits
from imfea.formats import grid
from imfea.kinds import AnyInstance
from imfea.search.warmup import is_warm
from imfea.search.wiring import worker_count
from imfea.study.batch import Row
from imfea.study.comparison import DEFAULT_SECONDS
from imfea.study.design import Study
from imfea.study.runner import LONGEST_BATCH_SECONDS, Where, stream, table_of
from imfea.study.spec import study_toml
from imfea.ui.server import jobs
from imfea.ui.server.first_start import COMPILING
from imfea.ui.server.host import host
from imfea.ui.server.pool import Job
from imfea.ui.text import duration, plain
from imfea.ui.widgets import shelf, state
from imfea.ui.widgets.binding import recall, remembered

BUDGET_TITLES = {
    "evaluations": "Equal evaluations",
    "generations": "Equal generations",
    "time_limit": "Equal time",
    "paper_stop": "The paper's stop rule",
}
MOST_SEEDS = 10_000
AMOUNTS: dict[str, tuple[str, Any, Any, Any]] = {
    "evaluations": ("Evaluations per run", 6000, 1, 1000),
    "generations": ("Generations per run", 100, 1, 10),
    "time_limit": ("Seconds per run", DEFAULT_SECONDS, 0.01, 0.1),
}
_UNASKED_SECONDS = 40
_MOST_RUNS_IN_MEMORY = 200_000
_MOST_KEPT_GENES = 20_000_000


@dataclass(frozen=True)
class Rows:
    study: Study
    rows: list[Row]

    @property
    def complete(self) -> bool:
        return len(self.rows) == len(self.study)

    def table(self) -> pd.DataFrame:
        return table_of(self.study, list(self.rows))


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
    )


def seeds_input(page: str, default: int) -> int:
    return remembered(
        "number_input",
        "Seeds",
        f"{page}_seeds",
        default,
        min_value=1,
        max_value=MOST_SEEDS,
        help="Runs of each variant on each instance.",
    )


def budget_input(page: str, *, timed: bool) -> dict[str, Any]:
    kinds = ["time_limit"] if timed else list(BUDGET_TITLES)
    kind = remembered(
        "selectbox",
        "Budget",
        f"{page}_budget",
        kinds[0],
        options=kinds,
        format_func=BUDGET_TITLES.__getitem__,
        help="What every run may spend. Tabu moves are not evaluations, so tabu search needs "
        "equal time.",
    )
    if kind == "paper_stop":
        return {kind: True}
    label, default, least, step = AMOUNTS[kind]
    amount = remembered(
        "number_input", label, f"{page}_{kind}", default, min_value=least, step=step
    )
    return {kind: amount}


def require_instances(chosen: list[str]) -> list[AnyInstance]:
    if not chosen:
        st.info("Choose at least one instance in the sidebar.")
        st.stop()
    return shelf.require(chosen)


def wall_seconds(*studies: Study) -> float:
    return sum(study.estimated_seconds() for study in studies) / (0.3 + 0.7 * worker_count(None))


def admit(study: Study, most_runs: int) -> None:
    limits.require_within(len(study), min(most_runs, host().max_study_runs), "runs for this page")
    if study.plan.details:
        genes = len(study.plan) * sum(instance.size for instance in study.instances)
        limits.require_within(genes, _MOST_KEPT_GENES, "genes to keep (runs × their size)")
    largest = max(study.instances, key=lambda instance: instance.size)
    for number in range(study.plan.combinations):
        host().admit(largest, study.plan.trial(number).settings)


def start(
    page: str, study: Study, then: Callable[[Rows, Job], Rows] = lambda found, _: found
) -> Job:
    admit(study, _MOST_RUNS_IN_MEMORY)
    jobs.abandon(page)
    seconds = wall_seconds(study)
    # Only threads can be stopped in the middle of a run, and they need no time to start.
    processes = seconds > 10 and max(study.seconds_per_run()) < LONGEST_BATCH_SECONDS
    where = Where(jobs.free_workers(), processes=processes)

    def work(job: Job) -> Rows:
        found = job.partial = Rows(study, [])
        job.note = "" if is_warm(study.instances[0], study.plan.trial(0).settings) else COMPILING
        for rows in stream(study, where, cancelled=job.cancel.is_set):
            found.rows.extend(rows)
            job.progress, job.note = (
                len(found.rows) / len(study),
                f"{len(found.rows):,} of {len(study):,} runs",
            )
        return then(found, job)

    return jobs.start(page, work, max(seconds, 1.0), host().max_study_seconds)


def run_controls(page: str, study: Study, label: str) -> None:
    """The Run button with an estimate of the time, and the study as a file.

    A page that has no result yet starts at once, unless that would take long.
    """
    with st.container(horizontal=True, vertical_alignment="center"):
        pressed = st.button(label, type="primary", icon=":material/play_arrow:")
        st.download_button(
            "Setup as TOML",
            lambda: study_toml(study),
            f"{page}.toml",
            on_click="ignore",
            icon=":material/download:",
            help="Run it anywhere with: imfea study FILE --out DIR",
        )
        st.caption(f"{len(study):,} runs, {duration(wall_seconds(study))}.")
    if pressed or (jobs.current(page) is None and wall_seconds(study) < _UNASKED_SECONDS):
        start(page, study)


def results_so_far(job: Job, setup: Study | None = None) -> tuple[Rows, pd.DataFrame] | None:
    """None until a run has succeeded. Says so if runs failed, or the setup has moved on."""
    found: Rows | None = job.result or job.partial
    if found is None or not found.rows:
        return None
    table = found.table()
    if len(errors := table["error"].dropna()):
        st.warning(plain(f"{len(errors)} run(s) failed and are left out: {errors.iloc[0]}"))
    if job.done.is_set() and not found.complete:
        st.warning(f"Stopped after {len(table):,} of {len(found.study):,} runs.")
    if setup is not None and setup.description() != found.study.description():
        st.info("These results are from an earlier setup. Run again to bring them up to date.")
    return (found, table) if len(errors) < len(table) else None


def runs_download(table: pd.DataFrame) -> None:
    kept = table.drop(columns=["curve", "genes"], errors="ignore")
    st.download_button(
        "All runs (CSV)",
        lambda: grid.write_csv(grid.frame_rows(kept)),
        "runs.csv",
        on_click="ignore",
        icon=":material/download:",
    )
