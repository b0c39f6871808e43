"""Pictures of a shop: its processing times, and which island owns which machine."""

from functools import cache

import altair as alt
import numpy as np
import pandas as pd

from imfea.charts import palette
from imfea.charts.combining import combinable
from imfea.charts.panel import SELECTED_OPACITY, Panel, Template, data, expr
from imfea.charts.text import inert_names
from imfea.problems.kinds import AnyInstance, shop_for
from imfea.problems.shop.instance import Instance
from imfea.search.engine.problem_kinds import problem_of
from imfea.search.record.run import Run
from imfea.search.settings.declared import Settings

_MOST_CELLS = 4_000


@cache
def _factor_template(part: str) -> Template:
    cells = data("owned").mark_rect(opacity=expr(SELECTED_OPACITY), cornerRadius=2, aria=False)
    machines = alt.Scale(domain=expr("machines"), paddingInner=0.08)
    slanted = expr("longest_name * 7 > width / length(machines) && longest_name > 3 ? -35 : 0")
    return Template(
        cells.encode(
            x=alt.X(
                "machine:N",
                title=part.title(),
                scale=machines,
                axis=alt.Axis(
                    labelAngle=slanted, labelOverlap=expr("length(machines) > 14"), labelLimit=90
                ),
            ),
            y=alt.Y(
                "island:O",
                title="Island",
                scale=alt.Scale(paddingInner=0.12),
                axis=alt.Axis(labelOverlap=True),
            ),
            color=alt.Color("island:N", scale=palette.island_scale(), legend=None),
            tooltip=[
                alt.Tooltip("island:N", title="Island"),
                alt.Tooltip("machine:N", title=part.title()),
            ],
        )
    )


def factor_panel(instance: AnyInstance, settings: Settings) -> Panel:
    owns = problem_of(instance).factors(settings)
    island, machine = np.nonzero(owns if settings.uses_factors else np.ones_like(owns))
    names, words = inert_names(instance.part_names), instance.words
    if settings.factors == "jobs":
        names, words = inert_names(shop_for("this", instance).job_names), words._replace(part="job")
    elif settings.factors == "time":
        names, words = inert_names(range(1, owns.shape[1] + 1)), words._replace(part="time slice")
    if settings.uses_factors:
        caption = f"Each island optimises its own {words.part}s: its factor."
    else:
        caption = f"No factors: every island optimises the whole {words.solution}."
    return Panel(
        _factor_template(words.part),
        f"Islands against {words.part}s. {caption}",
        values={
            **palette.island_values(settings.island_count),
            "machines": names,
            "longest_name": max(map(len, names)),
        },
        tables={
            "owned": {
                "island": island[:_MOST_CELLS] + 1,
                "machine": [names[m] for m in machine[:_MOST_CELLS]],
            }
        },
        caption=caption,
    )


def factor_map(run: Run) -> alt.LayerChart:
    """Which machines, jobs or variables each island optimises, and where islands overlap."""
    return factor_panel(run.instance, run.settings).chart(width=420, height=200)


def processing_times(instance: Instance) -> alt.LayerChart:
    """Operations against machines, shaded by duration. A large shop shows its first operations."""
    shop_for("a chart of processing times", instance)
    operations = min(
        max(int(np.searchsorted(instance.first_option, _MOST_CELLS)) - 1, 1), instance.operations
    )
    table: pd.DataFrame = instance.table().iloc[: instance.first_option[operations]]
    table = table.assign(
        **{name: inert_names(table[name]) for name in ("job", "operation", "machine")}
    )
    table["step"] = table["job"] + " · " + table["operation"]
    part = f" (the first {operations} of {instance.operations:,})" * (
        operations < instance.operations
    )
    machines = alt.Scale(domain=inert_names(instance.machine_names))
    base = alt.Chart(table).encode(
        x=alt.X(
            "step:N",
            title=f"Job · operation{part}",
            sort=None,
            axis=alt.Axis(labelOverlap=True, labelLimit=110, ticks=False, labelSeparation=2),
        ),
        y=alt.Y("machine:N", title="Machine", scale=machines, axis=alt.Axis(labelOverlap=True)),
    )
    cells = base.mark_rect(aria=False).encode(
        color=alt.Color("duration:Q", title="Duration", scale=alt.Scale(scheme="viridis")),
        tooltip=[
            alt.Tooltip(name, title=name.title())
            for name in ("job", "operation", "machine", "duration")
        ],
    )
    return combinable(
        alt.layer(cells),
        description=f"Processing times of {operations} operations on each machine.",
        width=680,
        height=int(np.clip(120 + 22 * instance.machines, 200, 520)),
    )
