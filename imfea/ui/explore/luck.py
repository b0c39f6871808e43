"""Was it luck? The run on show and the one before it, over many seeds."""

from dataclasses import dataclass, replace
from typing import Any

import streamlit as st

from imfea.charts import trends
from imfea.charts.panel import significant
from imfea.search.settings.declared import BUDGETS
from imfea.study.batch import Batch, Row
from imfea.study.design import Plan, Study, Variant
from imfea.study.runner import table_of
from imfea.teaching.running import Ran
from imfea.ui.explore.shown import Shown
from imfea.ui.server import jobs
from imfea.ui.server.host import host
from imfea.ui.server.pool import Job
from imfea.ui.text import duration
from imfea.ui.widgets.player import as_json, send_later
from imfea.words import number

PAGE = "luck"
SEEDS = 20
_UNASKED_SECONDS = 1.5
_KEPT = 4
_NOW, _BEFORE, _PINNED = "this setup", "the previous", "the pinned"
_UNCHANGED = "the same without the change"


def _variant(label: str, ran: Ran) -> Variant:
    settings = ran.setup.settings().as_dict()
    return Variant(label, ran.setup.algorithm, {k: v for k, v in settings.items() if k != "seed"})


def _study(shown: Shown) -> Study | None:
    """None unless two runs can be repeated side by side. A change of seed leaves one variant."""
    now, before = shown.now, shown.before
    if before is None or before.setup.instance != now.setup.instance:
        return None
    if (
        now.setup.improve
        or before.setup.improve
        or now.setup.settings() == before.setup.settings()
        or now.setup.searches_like(before.setup)
    ):
        return None
    label = _PINNED if shown.pinned else _BEFORE
    if now.run.settings.adds_changes_to(before.run.settings):
        label = _UNCHANGED
    own, other = _variant(_NOW, now), _variant(label, before)
    variants = [own] if replace(other, label=_NOW) == own else [own, other]
    return Study([shown.run.instance], Plan(variants, seeds=SEEDS, details=True))


def _key(study: Study, variant: Variant) -> tuple:
    [instance] = study.instances  # rows hold its name too
    return (instance.name, instance.fingerprint, variant.algorithm, *variant.settings.values())


def _alone(study: Study, variant: Variant) -> Study:
    return replace(study, plan=replace(study.plan, variants=[variant]))


def _verdict(comparison: Any, results_are_equal: bool) -> str:
    runs, variants = comparison.finished, comparison.study.plan.variants
    if len(variants) == 1:
        least, most = number(runs["value"].min()), number(runs["value"].max())
        if least == most:
            return f"The seed makes no difference here: all {SEEDS} give {least}."
        return f"The settings are the same, so it was luck: {SEEDS} seeds give {least} to {most}."
    [difference] = comparison.differences
    sentence = difference.sentence(relative=comparison.in_percent)
    spent = runs.groupby("variant", sort=False)["evaluations"].mean()
    own, other = ([one.settings[name] for name in BUDGETS] for one in variants)
    # Evaluations do not measure the effort of a run that has a time limit or tabu search.
    uncounted = any(one.settings["time_limit"] or one.settings["tabu_depth"] for one in variants)
    if uncounted and own != other:
        sentence += " The budgets differ."
    elif spent.max() > 1.05 * spent.min() and not variants[0].settings["time_limit"]:
        sentence += (
            f" The budgets differ: {spent.iloc[0]:,.0f} evaluations against {spent.iloc[1]:,.0f}."
        )
    opening = "Not luck. " if difference.clear else "May be luck. "
    if difference.identical or (results_are_equal and not difference.clear):
        opening = ""  # there is nothing to explain
    return f"{opening}{sentence[0].upper()}{sentence[1:]}"


def _findings(study: Study, rows: list[list[Row]], results_are_equal: bool) -> dict[str, Any]:
    from imfea.study.comparison import AXES, Comparison  # SciPy: not for the first page to wait for

    labelled = [
        (row[0], row[1], variant.label, *row[3:])
        for variant, own in zip(study.plan.variants, rows, strict=True)
        for row in own
    ]
    comparison, bands = Comparison(study, table_of(study, labelled)), {}
    for axis, title in zip(AXES, trends.AXES.values(), strict=False):
        curves = comparison.curves(axis)
        columns = {"x": curves["x"].round(5), "previous": curves["variant"] != _NOW}
        columns |= {
            "value": significant(curves["low"].to_numpy()),
            "high": significant(curves["high"].to_numpy()),
        }
        bands[f"By {title.lower()}"] = {name: values.tolist() for name, values in columns.items()}
    key = " Bands: middle half of the seeds" + ", this in blue" * (len(rows) > 1)
    return {"verdict": f"{_verdict(comparison, results_are_equal)}{key}.", "bands": bands}


@dataclass(frozen=True)
class _Question:
    shown: Shown
    study: Study

    @property
    def kept(self) -> dict[tuple, list[Row]]:
        return st.session_state.setdefault("luck_rows", {})

    @property
    def seconds(self) -> float:
        missing = [
            one for one in self.study.plan.variants if _key(self.study, one) not in self.kept
        ]
        return sum(_alone(self.study, one).estimated_seconds() for one in missing)

    def start(self, *, asked: bool) -> Job:
        """Unless it was asked for, it gives way to anyone's slider."""
        study, kept, pool = self.study, self.kept, jobs.pool()
        equal = (
            self.shown.before is not None
            and self.shown.before.run.fitness == self.shown.run.fitness
        )

        def work(job: Job) -> dict[str, Any] | None:
            def cancelled() -> bool:
                return job.cancel.is_set() or (not asked and pool.quick_jobs() > 0)

            [instance] = study.instances
            found: list[list[Row]] = []
            for variant in study.plan.variants:
                rows = kept.pop(_key(study, variant), [])
                for seed in range(len(rows), SEEDS):
                    job.progress = (len(found) + seed / SEEDS) / len(study.plan.variants)
                    job.note = f"Was it luck? Seed {seed + 1} of {SEEDS}"
                    rows += (
                        Batch(instance, _alone(study, variant).plan, [seed], instance.best_known)
                        .run(cancelled)
                        .rows
                    )
                    if len(rows) <= seed:
                        return None
                found.append(kept.setdefault(_key(study, variant), rows))
            for old in list(kept)[:-_KEPT]:
                del kept[old]
            return _findings(study, found, equal)

        st.session_state["luck_of"] = self.shown.replay.id
        return jobs.start(PAGE, work, max(self.seconds, 1.0), host().max_study_seconds)


def give_way() -> None:
    """Call first on a page, as its runs compete with the script for the GIL."""
    job = jobs.current(PAGE)
    if job and not job.done.is_set() and not st.session_state.get("luck_asked"):
        jobs.abandon(PAGE, 0)


def follow(shown: Shown, button_place: Any) -> None:
    """Call last on the page, as it waits for a short answer."""
    if st.session_state.get("luck_of") != shown.replay.id:
        jobs.abandon(PAGE, 0)
        st.session_state["luck_asked"] = False
    if (study := _study(shown)) is None:
        return
    question, job = _Question(shown, study), jobs.current(PAGE)

    def send(job: Job) -> None:
        if job.result:
            send_later("luck", as_json(job.result | {"id": shown.replay.id}))

    def ask() -> None:
        st.session_state["luck_asked"] = True
        question.start(asked=True)

    if job is None and question.seconds < _UNASKED_SECONDS and not jobs.pool().jobs:
        job = question.start(asked=False)
    if job and not st.session_state["luck_asked"]:
        job.done.wait()
    if job and (job.result or not job.done.is_set()):
        with button_place:
            jobs.follow(job, send, key=PAGE)
    else:
        tip = (
            f"Repeat this run and the other with {SEEDS} seeds each: {duration(question.seconds)}."
        )
        button_place.button("Was it luck?", icon=":material/casino:", help=tip, on_click=ask)
