"""A stored study's verdicts, tables and figures, as files in a folder."""

import hashlib
import json
from collections.abc import Iterator
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import NamedTuple

import altair as alt

from imfea import charts
from imfea.base.errors import InputError
from imfea.base.paths import refuse_replacing_others, write_atomically
from imfea.charts import rank_chart
from imfea.charts.comparison import KEYS, pages_of, sweep_key
from imfea.charts.export import FORMATS, exported
from imfea.charts.figure import Figure
from imfea.formats import grid
from imfea.search.settings.descriptions import setting_title
from imfea.study.analysis.comparison import Comparison, Sweep
from imfea.study.analysis.latex import latex
from imfea.study.analysis.stored import Stored
from imfea.study.analysis.tables import for_markdown, markdown

TEXT = "report.md"
_WRITTEN = ".imfea-report.json"  # the digests of the files, so that no other file is replaced
_VERSION = 1
_MOST_POINTS, _MOST_PAGES = 12, 10


class _Part(NamedTuple):
    prefix: str  # of its files' names
    heading: str
    results: Comparison | Sweep


def _parts(stored: Stored, notes: list[str]) -> list[_Part]:
    plan = stored.study.plan
    if not plan.grid:
        return [_Part("", "Comparison", stored.comparison(0))]
    count = len(plan.variants)
    parts = [
        _Part(f"variant-{at}-" * (count > 1), f"Sweep of {one.labels[0]}", one)
        for at, one in enumerate(stored.sweeps(), 1)
    ]
    if count > 1 and plan.points > _MOST_POINTS:
        notes.append(f"Variants are compared only on grids of up to {_MOST_POINTS} points.")
    elif count > 1:
        notes.append("Each part's tests are corrected within that part.")
        for at in range(plan.points):
            point = plan.choices(at * count)[1]
            titles = (setting_title(*one, stored.study.words) for one in point.items())
            parts.append(_Part(f"point-{at + 1}-", "; ".join(titles), stored.comparison(at)))
    return parts


def _charts(
    results: Comparison | Sweep, notes: list[str]
) -> Iterator[tuple[str, alt.LayerChart | alt.ConcatChart, str]]:
    """Each with a name and a key."""
    if isinstance(results, Sweep):
        if len(results.swept) <= 2:
            yield "sweep", charts.sweep(results), sweep_key(results)
        return
    if results.several_instances:
        yield "ranks", charts.ranks(results), rank_chart.key_of(results)
    if (pages := len(pages_of(results))) > _MOST_PAGES:
        notes.append(f"The figures show the first {_MOST_PAGES} of {pages} pages of instances.")
    if not (has_curves := results.study.plan.details):
        notes.append("Convergence is not drawn, as the study was run without details = true.")
    for chart in (charts.distribution, *[charts.median_convergence] * has_curves):
        title, key = KEYS[chart.__name__]
        for page in range(1, min(pages, _MOST_PAGES) + 1):
            name = chart.__name__ + f"-{page}" * (pages > 1)
            yield name, chart(results, page=page), f"{title}: {key}."


def _section(part: _Part, files: dict[str, bytes], notes: list[str]) -> list[str]:
    """Its paragraphs. It adds to the files and the notes."""
    prefix, heading, results = part
    if results.finished.empty:
        return [f"## {for_markdown(heading)}", "No run has finished."]
    said = results.findings
    text = [f"## {for_markdown(heading)}", "\n".join(f"- {for_markdown(one)}" for one in said)]
    for name, table in results.tables.items():
        files[f"{prefix}{name}.tex"] = latex(table).encode()
        frame = getattr(results, name)
        if "clearly_beats" in frame:
            frame = frame.assign(clearly_beats=frame["clearly_beats"].map("; ".join))
        files[f"{prefix}{name}.csv"] = grid.write_csv(grid.frame_rows(frame))
        text.append(markdown(table).rstrip())
    for name, chart, key in _charts(results, notes):
        figure, caption = Figure.of(chart), results.caption_after(key)
        files |= {f"{prefix}{name}.{kind}": exported(figure, caption, kind) for kind in FORMATS}
        text.append(f"![{for_markdown(key)}]({prefix}{name}.svg)")
    return text


def _digest(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()


def _record(files: set[tuple[str, str]]) -> bytes:
    return json.dumps({"imfea_report": _VERSION, "files": sorted(files)}).encode()


def _write(files: dict[str, bytes], out: Path) -> None:
    """All or nothing. Files of an earlier report are replaced or removed, unless edited since."""
    record, earlier = out / _WRITTEN, set[tuple[str, str]]()
    refuse_replacing_others(record, lambda beginning: beginning.startswith(b'{"imfea_report"'))
    with suppress(OSError, ValueError, KeyError):
        earlier = {(name, digest) for name, digest in json.loads(record.read_bytes())["files"]}

    def is_ours(path: Path, _beginning: bytes = b"") -> bool:
        return (path.name, _digest(path.read_bytes())) in earlier

    for name in files:
        refuse_replacing_others(out / name, partial(is_ours, out / name))
    written = {(name, _digest(content)) for name, content in files.items()}
    write_atomically(record, _record(earlier | written))  # first, in case it is interrupted
    for name, content in files.items():
        write_atomically(out / name, content)
    outdated = {name for name, _ in earlier} - files.keys()
    for path in out.iterdir():
        with suppress(OSError):
            if path.name in outdated and is_ours(path):
                path.unlink()
    write_atomically(record, _record(written))


def write_report(folder: Path, out: Path) -> list[str]:
    """Returns the verdicts."""
    stored = Stored.read(folder)
    if stored.runs["error"].notna().all():
        raise InputError(f"{folder} holds no finished run to report")
    files: dict[str, bytes] = {}
    notes = [f"{stored.warning}."] if stored.warning else []
    parts = _parts(stored, notes)
    sections = [text for part in parts for text in _section(part, files, notes)]
    notes = list(dict.fromkeys(notes))
    title = f"# Report on {for_markdown(folder.resolve().name)}"
    files[TEXT] = ("\n\n".join([title, *map(for_markdown, notes), *sections]) + "\n").encode()
    _write(files, out)
    return [
        f"{part.heading}. " * (len(parts) > 1) + sentence
        for part in parts
        if len(part.results.finished)
        for sentence in part.results.findings
    ] + notes
