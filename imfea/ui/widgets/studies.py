"""What the pages that run studies share: budgets, estimates, and the run itself."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import Any, TypeVar

import pandas as pd
import streamlit as st

from imfea import limits
from imfea.errors import InputError
from imfea.formats import grid
from imfea.kinds import AnyInstance
from imfea.search.parallel_time import CAVEAT
from imfea.search.settings.declared import MODEL, SETTINGS, Settings
from imfea.search.warmup import is_warm
from imfea.search.wiring import worker_count
from imfea.study.batch import DETAILS, Row
from imfea.study.comparison import DEFAULT_SECONDS
from imfea.study.design import Study
from imfea.study.measures import COSTS, MEASURES, OBJECTIVES, PARALLEL_TIME, SUCCESS
from imfea.study.rival import tuning_seconds, with_tuned_rival
from imfea.study.runner import LONGEST_BATCH_SECONDS, Where, stream, table_of
from imfea.study.spec import study_toml
from imfea.ui.server import jobs
from imfea.ui.server.first_start import COMPILING
from imfea.ui.server.host import host
from imfea.ui.server.pool import Job
from imfea.exploring.cache import Results
from imfea.exploring.rows import stream_shared
from imfea.ui.text import plain
from imfea.ui.widgets import controls, rejoining, shelf, state
from imfea.ui.widgets.binding import forget, recall, remember, remembered
from imfea.words import Words, duration

Made = TypeVar("Made")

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
_MOST_RUNS_IN_MEMORY = 200_000
_MOST_KEPT_GENES = 20_000_000


@dataclass(frozen=True)
class Rows:
    study: Study
    rows: list[Row]
    asked: Study | None = None  # if a tuned rival was added to it
    _made: dict[str, Any] = field(default_factory=dict)

    @property
    def complete(self) -> bool:
        return len(self.rows) == len(self.study)

    def once(self, name: str, make: Callable[[], Made]) -> Made:
        """What is made of these rows serves every rerun, and every visitor who shares them."""
        if name not in self._made:
            self._made[name] = make()
        return self._made[name]

    def table(self) -> pd.DataFrame:
        return self.once("table", lambda: table_of(self.study, self.rows))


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


def _on_this_server(seconds: float) -> float:
    return seconds / (0.3 + 0.7 * worker_count(None))


def wall_seconds(study: Study) -> float:
    return _on_this_server(study.estimated_seconds())


def admit(study: Study, most_runs: int = _MOST_RUNS_IN_MEMORY) -> None:
    limits.require_within(len(study), min(most_runs, host().max_study_runs), "runs for this page")
    if study.plan.details:
        genes = len(study.plan) * sum(instance.size for instance in study.instances)
        limits.require_within(genes, _MOST_KEPT_GENES, "genes to keep (runs × their size)")
    largest = max(study.instances, key=lambda instance: instance.size)
    for number in range(study.plan.combinations):
        host().admit(largest, study.plan.trial(number).settings)


def _seconds(study: Study, tuned: bool) -> float:
    return _on_this_server(study.estimated_seconds() + (tuning_seconds(study) if tuned else 0))


def fill(
    found: Rows,
    where: Where,
    job: Job,
    doing: str = "",
    kept: Results | None = None,
    *,
    live: bool = False,
) -> Rows:
    """With `live`, the rows so far are the job's partial result."""
    study, pool = found.study, jobs.pool()
    gives_way = where.takes_part and not rejoining.is_timed(study)

    def cancelled() -> bool:
        """A run asks in every generation, so it can also wait here for a slider's run."""
        while gives_way and job.lane and pool.quick_jobs() and not job.cancel.wait(0.02):
            pass
        return job.cancel.is_set()

    job.note = "" if is_warm(study.instances[0], study.plan.trial(0).settings) else COMPILING
    for rows in (
        stream_shared(study, where, kept, cancelled)
        if kept
        else stream(study, where, None, cancelled)
    ):
        found = replace(found, rows=found.rows + rows, _made={})  # a visitor may hold the old ones
        if live:
            job.partial = found
        job.progress = len(found.rows) / len(study)
        job.note = f"{doing}{len(found.rows):,} of {len(study):,} runs"
    return found


def can_be_shared(study: Study) -> bool:
    """Uploads stay private, and a timed run is another each time."""
    return not (rejoining.is_timed(study) or rejoining.is_private(study))


def where_to_run(study: Study, seconds: float) -> Where:
    """Only threads can be stopped in the middle of a run, and they need no time to start."""
    processes = seconds > 10 and max(study.seconds_per_run()) < LONGEST_BATCH_SECONDS
    return Where(jobs.free_workers(), processes=processes)


def is_known(study: Study, *, tuned: bool = False) -> bool:
    return rejoining.is_known(rejoining.job_key(study, tuned=tuned))


def start(page: str, study: Study, *, tuned: bool = False, where: Where | None = None) -> Job:
    """With `tuned`, a single population is tuned first, and joins the variants."""
    admit(study)
    jobs.abandon(page)
    seconds = _seconds(study, tuned)
    where = where or where_to_run(study, seconds)
    kept = jobs.pool().results if can_be_shared(study) else None

    def work(job: Job) -> Rows:
        def tuning(heat: Study) -> pd.DataFrame:
            admit(heat)
            found = fill(Rows(heat, []), where, job, "Tuning the rival: ", kept)
            if not found.complete:
                raise InputError("stopped while the rival was being tuned")
            return found.table()

        found = Rows(with_tuned_rival(study, tuning), [], study) if tuned else Rows(study, [])
        return fill(found, where, job, kept=kept, live=True)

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
    seconds = _seconds(study, tuned)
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
