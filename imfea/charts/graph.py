"""The migration graph: islands laid out by topology, who lives there, and who migrates."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple

import altair as alt
import numpy as np

from imfea.charts.differences import legend_tags, tags_of
from imfea.charts.islands.colours import Colouring, colouring_of
from imfea.charts.islands.events import migrants, restarts
from imfea.charts.islands.individuals import Individuals
from imfea.charts.islands.layout import layout_of
from imfea.charts.islands.template import RIM, template
from imfea.charts.panel import Columns, Moving, Panel, Views, significant
from imfea.search.engine.compiled.types import Flags, Floats, Integers
from imfea.search.methods.migration.topology import adjacency
from imfea.search.record.run import Run
from imfea.search.settings.declared import Settings

ARRIVED = 99  # seconds into a frame, by which every traveller has
_MOST_LINKS = 400
_MOST_LABELLED, _MOST_WITH_ROOM = 24, 8  # islands


class Islands(NamedTuple):
    """Each array has a row per frame. A frame shows the links in force after its generation.

    Those of a changing topology are the ones that it last chose.
    """

    settings: Settings
    generations: Sequence[int]
    sizes: Any
    means: Floats
    rates: Floats
    migrants: Integers
    chosen: Flags | None  # frame × from × to; needed only if a topology changes

    @staticmethod
    def of(run: Run, migrants: Integers) -> Islands:
        trace = run.trace
        sizes, means, rates = map(trace.measure, ("size", "mean", "rate"))
        means = run.instance.value(means)
        generations = trace.generation.tolist()
        return Islands(run.settings, generations, sizes, means, rates, migrants, trace.links)

    @property
    def topology(self) -> Any:
        """The last that has links, so that sealed islands lie ready for them."""
        count, shapes = self.settings.island_count, [one.topology for one in self.settings.stages]
        return next((one for one in reversed(shapes) if adjacency(one, count).any()), shapes[-1])

    @property
    def has_room_for_labels(self) -> bool:
        """Many islands have it only in a circle."""
        count = self.settings.island_count
        is_circle = layout_of(self.topology, count, 1, with_global=False).is_circle
        return count <= _MOST_WITH_ROOM or is_circle

    @property
    def shows_rates(self) -> bool:
        can_migrate = _is_linked(self.settings) or bool(self.settings.at)
        is_few = self.settings.island_count > 1 and self.has_room_for_labels
        return can_migrate and is_few and bool(np.ptp(self.rates) > 1e-9)

    @property
    def is_labelled(self) -> bool:
        is_tagged = bool(legend_tags(self.settings).title)
        return self.shows_rates or (is_tagged and self.has_room_for_labels)


def _stage_at(settings: Settings, generations: Sequence[int]) -> list[int]:
    """The latest change at or before each, or -1."""
    starts = np.array([-1, *settings.at])
    return starts[np.searchsorted(starts, generations, "right") - 1].tolist()


def _lines(settings: Settings, generation: int, chosen: Flags | None) -> Columns:
    """The links in force after a generation, and those of its topology that are cut."""
    allowed = settings.links_after(generation)
    shape = adjacency(settings.after(generation).topology, settings.island_count)
    cut = shape & ~(allowed | allowed.T)
    drawn = cut | (allowed if chosen is None else allowed & chosen)
    source, target = np.nonzero(np.triu(drawn | drawn.T))
    kept = np.linspace(0, len(source) - 1, min(len(source), _MOST_LINKS)).round().astype(int)
    source, target = source[kept], target[kept]
    source, target = np.where(drawn[source, target], (source, target), (target, source))
    return {
        "source": source + 1,
        "target": target + 1,
        "cut": (cut | cut.T)[source, target],
        "one_way": ~drawn[target, source],
    }


def _links(islands: Islands) -> Moving:
    """Frames with the same links share one table."""
    settings, chosen = islands.settings, islands.chosen
    stage_at = _stage_at(settings, islands.generations)
    changing = {at for at in set(stage_at) if settings.after(at).method("topology").changes}
    first_with: dict[bytes, int] = {}
    keys = [
        (at, first_with.setdefault(chosen[frame].tobytes(), frame))
        if chosen is not None and at in changing
        else (at, None)
        for frame, at in enumerate(stage_at)
    ]

    def table(key: tuple[int, int | None]) -> Columns:
        at, frame = key
        return _lines(settings, at, None if chosen is None or frame is None else chosen[frame])

    return Moving(keys, table)


def _flows(migrants: Integers) -> Columns:
    source, target = np.nonzero(migrants)
    kept = np.sort(np.argsort(-migrants[source, target], kind="stable")[:_MOST_LINKS])
    source, target = source[kept], target[kept]
    return {"source": source + 1, "target": target + 1, "migrants": migrants[source, target]}


def _quality(means: Floats) -> Floats:
    """From 0 for the island with the worst mean to 1 for the best."""
    halves = means / 2  # whose differences cannot overflow
    spread = np.ptp(halves, axis=1, keepdims=True)
    behind = (halves - halves.min(axis=1, keepdims=True)) / np.where(spread > 0, spread, 1)
    return np.where(spread > 0, 1 - behind, 0.5).round(2)


def _nodes(islands: Islands, more: dict[str, Any]) -> Moving:
    settings, count = islands.settings, islands.settings.island_count
    stage_at = _stage_at(settings, islands.generations)
    tags = {at: tags_of(settings.after(at)).values for at in set(stage_at)}
    per_island = more | {
        "size": islands.sizes.astype(int),
        "mean": significant(islands.means),
        "rate": islands.rates.round(4),
    }
    is_labelled, shows_rates = islands.is_labelled, islands.shows_rates

    def table(frame: int) -> Columns:
        columns = {name: values[frame].tolist() for name, values in per_island.items()}
        if is_labelled:
            rates = [f"{rate:.0%}" if shows_rates else "" for rate in columns["rate"]]
            pairs = zip(tags[stage_at[frame]], rates, strict=True)
            columns["label"] = [" · ".join(filter(None, pair)) for pair in pairs]
        return columns

    return Moving(range(len(islands.sizes)), table, {"island": range(1, count + 1)})


def _shared_key(islands: Islands) -> list[str]:
    title = legend_tags(islands.settings).title
    key = [f"Beside each island: {title}."] if title and islands.is_labelled else []
    if islands.settings.has_changing_links and islands.settings.island_count > 1:
        key.append("Lines: the latest links, which change.")
    return [*key, "%: how readily it admits migrants."] if islands.shows_rates else key


def _is_linked(settings: Settings) -> bool:
    return any(settings.links_after(at).any() for at in (-1, *settings.at))


def _link_marks(islands: Islands) -> dict[str, Any]:
    """Each sentence of the key, and the frames that have its mark."""
    stage_at = _stage_at(islands.settings, islands.generations)
    cut = [at for at in set(stage_at) if _lines(islands.settings, at, None)["cut"].any()]
    return {
        "Arrows: migrants.": islands.migrants.any(axis=(1, 2)),
        "Dashed orange: a cut link.": np.isin(stage_at, cut),
    }


def _keyed(lead: list[str], marks: dict[str, Any], islands: Islands) -> dict[str, Any]:
    passing = {sentence: has for sentence, has in marks.items() if has.any()}
    return {"caption": " ".join([*lead, *passing, *_shared_key(islands)]), "passing": passing}


def graph_panel(islands: Islands, description: str, amount: str = "Migrants") -> Panel:
    """The plain graph, whose discs are shaded by how good their islands are."""
    rims = np.sqrt(islands.sizes / islands.sizes.max()).round(3)
    key = ["A disc is an island. Area: its size. Darker: better."]
    key += [] if _is_linked(islands.settings) else ["Nobody migrates."]
    if islands.settings.island_count == 1:
        key = ["One population, so nobody migrates."]
    return Panel(
        template(islands.is_labelled, amount),
        description,
        values=_geometry(islands, with_global=False) | {"spacing": 0},
        moving=_datasets(islands, rims, {"quality": _quality(islands.means)}),
        **_keyed(key, _link_marks(islands), islands),
    )


def _geometry(islands: Islands, *, with_global: bool) -> dict[str, Any]:
    count = islands.settings.island_count
    growth = islands.sizes.max() / islands.sizes.mean()
    layout = layout_of(islands.topology, count, growth, with_global=with_global)
    xs, ys = layout.points.round(3).T.tolist()
    last = islands.generations[-1]
    changes = islands.settings.after(last).method("topology").changes
    densest = max(islands.chosen, key=np.sum) if islands.chosen is not None and changes else None
    links = len(_lines(islands.settings, last, densest)["source"])
    is_crowded = layout.is_circle and count > _MOST_WITH_ROOM
    longest_tag = max(len(tag) for one in islands.settings.stages for tag in tags_of(one).values)
    parts = [length for length in (longest_tag, len("10%") * islands.shows_rates) if length] or [1]
    lines = len(parts) if is_crowded else 1
    return {
        "xs": xs,
        "ys": ys,
        "radius": round(layout.radius, 4),
        "extent": layout.extent.round(3).tolist(),
        "on_a_circle": layout.is_circle,
        "crowded": is_crowded,
        "gap": round(layout.gap if count > 1 else 9, 3),
        "label_lines": lines,
        "longest_label": max(parts) if is_crowded else sum(parts) + len(" · ") * (len(parts) - 1),
        "margin": 6 + 11 * lines if islands.is_labelled or is_crowded else 12,
        "side": 44 if is_crowded and islands.is_labelled else 20 if is_crowded else 14,
        "number_size": 0 if count == 1 else 14 if count <= _MOST_LABELLED else 9,
        "link_opacity": round(float(np.clip(3 / np.sqrt(links + 1) - 0.2, 0.06, 0.6)), 2),
        "busiest": max(int(islands.migrants.max()), 2),
    }


def _datasets(islands: Islands, rims: Floats, more: dict[str, Any]) -> dict[str, Moving]:
    return {
        "links": _links(islands),
        "nodes": _nodes(islands, more | {"rim": rims}),
        "flows": Moving(range(len(rims)), lambda at: _flows(islands.migrants[at])),
    }


def _description(run: Run) -> str:
    return (
        f"Migration graph of {run.settings.island_count} island(s). "
        f"{run.trace.migrants_so_far[-1].sum():,} individuals migrated in all."
    )


def _plain_panel(run: Run, flows: Integers, amount: str = "Migrants") -> Panel:
    return graph_panel(Islands.of(run, flows), _description(run), amount)


def _individuals_key(
    individuals: Individuals, islands: Islands, shown: int, lattice: str
) -> dict[str, Any]:
    run = individuals.run
    settings, solution = run.settings, run.instance.words.solution
    what = f"A dot is a {solution}, the best in the middle."
    if lattice:
        what = f"A cell is a {solution}, which mates with those beside it on the {lattice}."
    key = [f"{what} Similar colours: similar {solution}s."]
    if shown < settings.individuals:
        key.append(f"A sample: {shown:,} of {settings.individuals:,}.")
    if settings.ever_competes:
        key.append("Star: the global solution.")
    marks = _link_marks(islands) | {
        "Outlined: just arrived.": islands.migrants.any(axis=(1, 2)) | individuals.competed,
        "Orange rim: just restarted.": individuals.restarted.any(axis=1),
    }
    return _keyed(key, marks, islands)


def archipelago_panel(run: Run, colouring: Colouring | None = None) -> Panel:
    """A run that was saved without its residents gets the plain graph."""
    trace, colouring = run.trace, colouring or colouring_of(run)
    if trace.residents is None or colouring is None:
        return _plain_panel(run, trace.migrants)
    islands, shown = Islands.of(run, migrants(run)), trace.residents.island.shape[1]
    # In spacings of dots. A sample can give an island one more than its share.
    dots = np.ceil(islands.sizes * shown / run.settings.individuals)
    radii = np.sqrt(dots) + RIM
    rims = (radii / radii.max()).round(3)
    individuals = Individuals(run, colouring)
    lattice = run.settings.lattice if individuals.has_cells else ""
    return Panel(
        template(islands.is_labelled, "Migrants", run.instance.words.objective, lattice),
        f"{_description(run)} Their separation ends at {trace.separation[-1]:.2f}.",
        values=_geometry(islands, with_global=run.settings.ever_competes)
        | {"spacing": round(1 / radii.max(), 4), "elapsed": ARRIVED},
        moving=_datasets(islands, rims, {"restarted": restarts(run).astype(int)})
        | individuals.datasets(),
        **_individuals_key(individuals, islands, shown, lattice),
    )


def _attraction_panel(run: Run) -> Panel:
    trace, settings = run.trace, run.settings
    assert trace.link_rates is not None
    links = {at: settings.links_after(at) for at in (-1, *settings.at)}
    in_force = [links[at] for at in _stage_at(settings, (trace.generation - 1).tolist())]
    linked = in_force if trace.links is None else trace.links
    percent = np.rint(100 * trace.link_rates * linked).astype(np.int64)
    caption = "Arrow width: that link's rate. %: their mean."
    return replace(_plain_panel(run, percent, "Rate (%)"), caption=caption)


def title_of(settings: Settings) -> str:
    if settings.island_count > 1:
        return "Islands"
    return f"Cells on a {settings.lattice}" if settings.has_cells else "One population"


def migration_views(run: Run, colouring: Colouring | None = None) -> Views:
    views: Views = {"This generation": partial(archipelago_panel, run, colouring)}
    if run.settings.island_count > 1:
        views["In total"] = partial(_plain_panel, run, run.trace.migrants_so_far)
    if run.trace.link_rates is not None:
        views["Attraction"] = partial(_attraction_panel, run)
    return views


def archipelago(
    run: Run, generation: int | None = None, *, previous: Run | None = None
) -> alt.LayerChart:
    """Each island's individuals as dots, at the end or after some `generation`.

    Similar solutions have similar colours, which hold still over the run. If `previous` is the same
    run with other changes in `at`, its colours are used, so that their common past looks the same.
    """
    panel = archipelago_panel(run, colouring_of(run, previous))
    frame = run.trace.frame_at(generation)
    who = "islands" if run.settings.island_count > 1 else "population"
    title = f"The {who} in generation {run.trace.generation[frame]:,}"
    return panel.chart(frame, width=460, height=430, title=title)


def migration(run: Run, generation: int | None = None, *, total: bool = True) -> alt.LayerChart:
    """The islands as discs with their links, at the end or after some `generation`.

    Arrows show all migrants so far, or with `total=False` those of that one generation.
    """
    panel = _plain_panel(run, run.trace.migrants_so_far if total else run.trace.migrants)
    return panel.chart(run.trace.frame_at(generation), width=420, height=300, title="Migration")
