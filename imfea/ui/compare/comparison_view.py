"""The results of a comparison: the verdict first, then the evidence."""

from collections.abc import Callable
from typing import Any

import pandas as pd
import streamlit as st

from imfea import charts
from imfea.base.errors import InputError
from imfea.base.words import number
from imfea.charts.figure import Figure
from imfea.charts.pictures import solution_panel
from imfea.exploring.job import Job
from imfea.exploring.rows import Rows
from imfea.exploring.setup import Setup
from imfea.problems.kinds import AnyInstance
from imfea.search.engine.parallel_time import CAVEAT
from imfea.search.settings.declared import SETTINGS
from imfea.search.settings.descriptions import help_of
from imfea.study.analysis.comparison import Comparison
from imfea.study.analysis.speed_up import RULE, races_on_cores
from imfea.study.analysis.tables import KEY, heading
from imfea.study.design import Study
from imfea.study.measures import TAKEOVER_TIME
from imfea.ui.compare import downloads
from imfea.ui.text import plain
from imfea.ui.widgets import draw, state, studies


def _p(value: float) -> str:
    return "< 0.001" if value < 0.001 else f"{value:.3f}"


def _tests(comparison: Comparison) -> None:
    unit = "%" * comparison.in_percent
    amounts = [one.percent if unit else one.amount for one in comparison.differences]
    rows = [
        {
            "Lower": one.lower,
            "Higher": one.higher,
            "By": f"{amount.value:.3g}{unit}",
            "95% interval": f"{amount.low:.3g} to {amount.high:.3g}",
            "Welch p": _p(one.welch_p),
            **({"Paired t p": _p(one.percent.p)} if one.unit == "instance" else {}),
            "Wilcoxon p": _p(one.rank_p),
            "Effect size": f"{one.effect:.2f}",
        }
        for one, amount in zip(comparison.differences, amounts, strict=True)
        if not one.why_identical
    ]
    if rows:
        st.dataframe(pd.DataFrame(rows), hide_index=True)
    if comparison.identical:
        st.caption("Variants that made identical runs need no test against each other.")
    st.caption(
        "A small p means that luck is an unlikely explanation; all are corrected for the number of "
        "pairs (Holm). The verdict follows Welch's test on one instance, and the paired t-test "
        "across several. The effect size is the chance that the lower one wins a random pairing."
    )


def _summary(comparison: Comparison) -> None:
    summary = comparison.shown_summary.rename(columns=heading)
    numbers = summary.select_dtypes("number").columns
    st.dataframe(summary.style.format(number, numbers, na_rep="–"), hide_index=True)
    st.caption(KEY)
    downloads.of_summary(comparison)


def _best_figures(comparison: Comparison, instance: AnyInstance) -> dict[str, Figure]:
    solutions = comparison.best_solutions(instance)
    return {
        f"{label}: {instance.words.objective} {instance.show(best.fitness)}": Figure.of_panel(
            *solution_panel(best, list(solutions.values()))
        )
        for label, best in solutions.items()
    }


def _best_solutions(comparison: Comparison, found: Rows) -> None:
    ran = set(comparison.finished["instance"])
    instances = {shop.name: shop for shop in comparison.study.instances if shop.name in ran}
    name = (
        st.selectbox("Instance", list(instances), key="best_of") if len(instances) > 1 else min(ran)
    )
    figures = found.once(f"best of {name}", lambda: _best_figures(comparison, instances[name]))
    for index, (title, figure) in enumerate(figures.items()):
        if index % 2 == 0:
            columns = st.columns(2)
        with columns[index % 2]:
            st.markdown(plain(title))
            draw.figure(figure, f"best_{index}")
            key = f"The best of its runs on {name}. {title}."
            downloads.of_figure(figure, f"best-{index + 1}", key, comparison)


def _open_a_run(comparison: Comparison) -> None:
    runs, plan, objective = comparison.finished, comparison.study.plan, comparison.study.objective
    with st.container(horizontal=True, vertical_alignment="bottom"):
        for column in ("variant", "instance"):
            chosen = st.selectbox(
                column.title(), runs[column].unique().tolist(), key=f"open_{column}", width=260
            )
            runs = runs[runs[column] == chosen]
        runs = runs.sort_values(objective).set_index("seed")
        seed = st.selectbox(
            "Seed",
            runs.index.tolist(),
            format_func=lambda s: f"{s} ({objective} {number(runs[objective][s])})",
            width=210,
        )
        trial = plan.trial(int(runs["trial"][seed]) % len(plan))
        state.open_in_explore(
            Setup.of(runs["instance"][seed], trial.variant.algorithm, trial.settings)
        )
    if trial.settings.time_limit:
        st.caption(
            "Explore repeats the run. One that is limited by time may end a little differently."
        )


def show_speed_up(comparison: Comparison) -> None:
    """Any latency is worked out from the same runs."""
    given = comparison.study.plan.trial(0).settings.latency
    st.markdown("**Speed-up to the target (a model)**")
    options = sorted({*SETTINGS["latency"].stops, given})
    latency = st.select_slider(
        "Latency in this chart",
        options,
        given,
        format_func=number,
        help=help_of("latency"),
        width=420,
    )
    try:
        draw.figure(figure := Figure.of(charts.speed_up(comparison, latency)))
        key = f"Speed-up at a latency of {number(latency)}. {RULE} {CAVEAT}"
        downloads.of_figure(figure, "speed-up", key, comparison)
    except InputError as error:
        st.info(plain(f"There is no chart: {error}."))
    st.caption(f"{RULE} {CAVEAT}")


def show_comparison(job: Job, setup: Study) -> None:
    if not (so_far := studies.results_so_far(job, setup)):
        return
    found, table = so_far
    if not job.done.is_set():
        draw.chart(charts.distribution(Comparison(found.study, table)), "arriving")
        return
    comparison = found.once("comparison", lambda: Comparison(found.study, found.table()))

    def show(chart: Callable[[Comparison], Any], title: str, key: str) -> None:
        st.markdown(f"**{title}**: {key}")
        draw.figure(figure := found.once(chart.__name__, lambda: Figure.of(chart(comparison))))
        downloads.of_figure(figure, chart.__name__, f"{title}: {key}.", comparison)

    with st.container(border=True, key="verdict"):
        st.subheader(f"Verdict: {comparison.value_title.lower()}", anchor=False)
        st.markdown(
            "\n".join(f"- {plain(line)}" for line in comparison.verdicts) or "Too few runs."
        )
    if found.asked:
        studies.setup_download("compare", found.study)
    left, right = st.columns(2)
    with left:
        key = "the median, and the middle half of the runs"
        show(charts.median_convergence, "Convergence", key)
    with right:
        show(charts.distribution, "Final results", "a dot per run")
    settings = found.study.plan.trial(0).settings
    if races_on_cores(found.study.plan):
        show_speed_up(comparison)
    if comparison.measure == TAKEOVER_TIME:
        show(charts.takeover, "Takeover", "the share of individuals that are as good as the best")
    if settings.paper_stop or settings.patience:  # under a fixed budget it says nothing
        show(charts.run_lengths, "Generations to stop", "a dot per run")
    _summary(comparison)
    with st.expander("The tests behind the verdict"):
        _tests(comparison)
    st.subheader(f"The best {comparison.study.words.solution} of each", anchor=False)
    _best_solutions(comparison, found)
    st.subheader("Look at one run", anchor=False)
    _open_a_run(comparison)
    studies.runs_download(table)
