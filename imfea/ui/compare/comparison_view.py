"""The results of a comparison: the verdict first, then the evidence."""

from collections.abc import Callable
from typing import Any

import pandas as pd
import streamlit as st

from imfea import charts
from imfea.base.errors import InputError
from imfea.base.words import number
from imfea.charts import rank_chart
from imfea.charts.comparison import KEYS, pages_of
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
from imfea.study.analysis.rounding import p_value, with_interval
from imfea.study.analysis.speed_up import RULE, races_on_cores
from imfea.study.design import Study
from imfea.study.measures import TAKEOVER_TIME
from imfea.ui.compare import downloads
from imfea.ui.text import plain
from imfea.ui.widgets import draw, state, studies


def _p(value: float) -> str:
    return p_value(value).removeprefix("p ").removeprefix("= ")


def _tests(comparison: Comparison) -> None:
    unit = "%" * comparison.in_percent
    amounts = [
        with_interval(*(one.percent if unit else one.amount)[:3]) for one in comparison.differences
    ]
    rows = [
        {
            "Lower": one.lower,
            "Higher": one.higher,
            "By": f"{amount}{unit}",
            "95% interval": interval,
            "Welch p": _p(one.welch_p),
            "Wilcoxon p": _p(one.rank_p),
            "Effect size": f"{one.effect:.2f}",
        }
        for one, (amount, interval) in zip(comparison.differences, amounts, strict=True)
        if not one.why_identical
    ]
    if rows:
        st.dataframe(pd.DataFrame(rows), hide_index=True)
    if comparison.identical:
        st.caption("Variants that made identical runs need no test against each other.")
    st.caption(
        "A small p means that luck is an unlikely explanation; all are corrected for the number of "
        "pairs (Holm). The verdict follows Welch's test on one instance, and Wilcoxon's, after "
        "Friedman's, for instances in general. The effect size "
        "is the chance that the lower one wins a random pairing."
    )


def _table(comparison: Comparison, name: str) -> None:
    table = comparison.tables[name]
    cells = [
        [f"**{plain(k.text)}**" if k.is_bold else plain(k.text) for k in row] for row in table.rows
    ]
    frame = pd.DataFrame(cells, columns=[plain(one) for one in table.headings])
    st.table(
        frame, hide_index=True, border="horizontal", height=480 if len(cells) > 15 else "content"
    )
    st.caption(plain(f"{table.title}. {table.caption}"))
    downloads.of_table(comparison, name)


def _chart(
    found: Rows, results: Comparison, chart: Callable[[Comparison], Any], name: str = ""
) -> None:
    """`name` is that of its instance, where there are several."""
    title, key = KEYS[chart.__name__]
    st.markdown(f"**{plain(name) + ', ' + title.lower() if name else title}**: {key}")
    names = [one.name for one in found.study.instances]
    file = chart.__name__ + (f"-{names.index(name) + 1}" if name else "")
    draw.figure(figure := found.once(file, lambda: Figure.of(chart(results))), file)
    downloads.of_figure(figure, file, f"{title}: {key}.", results)


def _charts(found: Rows, results: Comparison, name: str = "") -> None:
    settings = results.study.plan.trial(0).settings
    shown: list[Callable[[Comparison], Any]] = [charts.median_convergence, charts.distribution]
    if settings.paper_stop or settings.patience:  # under a fixed budget it says nothing
        shown.append(charts.run_lengths)
    for at, chart in enumerate(shown):
        if at % 2 == 0:
            columns = st.columns(2)
        with columns[at % 2]:
            _chart(found, results, chart, name)


def _several_instances(found: Rows, comparison: Comparison) -> None:
    st.subheader("On each of these instances", anchor=False)
    _table(comparison, "by_instance")
    _table(comparison, "wins")
    st.subheader("On instances in general", anchor=False)
    left, right = st.columns(2)
    with left:
        effort = " at equal effort" * bool(comparison.at_equal_effort)
        st.markdown(f"**Mean ranks{effort}**: {rank_chart.KEY}")
        draw.figure(figure := found.once("ranks", lambda: Figure.of(charts.ranks(comparison))))
        downloads.of_figure(figure, "ranks", rank_chart.key_of(comparison), comparison)
    with right:
        _table(comparison, "ranks")
    st.subheader("The runs on each instance", anchor=False)
    names, *more = pages = pages_of(comparison)
    if more:
        names = st.selectbox(
            "Instances", pages, format_func=lambda on: f"{on[0]} to {on[-1]}", width=380
        )
    for name in names:
        _charts(found, comparison.on(name), name)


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
        latest = table["instance"][table["error"].isna()].iloc[-1]
        st.caption(plain(f"So far on {latest}"))
        draw.chart(charts.distribution(Comparison(found.study, table).on(latest)), "arriving")
        return
    comparison = found.once("comparison", lambda: Comparison(found.study, found.table()))
    with st.container(border=True, key="verdict"):
        title = comparison.on(found.study.instances[0].name).value_title
        st.subheader(f"Verdict: {title.lower()}", anchor=False)
        verdicts = found.once("verdicts", lambda: comparison.verdicts)
        st.markdown("\n".join(f"- {plain(line)}" for line in verdicts) or "Too few runs.")
    if found.asked:
        studies.setup_download("compare", found.study)
    if comparison.several_instances:
        _several_instances(found, comparison)
    else:
        _charts(found, comparison)
    if races_on_cores(found.study.plan):
        show_speed_up(comparison)
    if comparison.measure == TAKEOVER_TIME:
        _chart(found, comparison, charts.takeover)
    if not comparison.several_instances:
        _table(comparison, "summary")
    with st.expander("The tests behind the verdict"):
        _tests(comparison)
    st.subheader(f"The best {comparison.study.words.solution} of each", anchor=False)
    _best_solutions(comparison, found)
    st.subheader("Look at one run", anchor=False)
    _open_a_run(comparison)
    studies.runs_download(comparison)
