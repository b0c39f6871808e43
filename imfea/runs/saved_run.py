"""A whole run in one file: a zip of JSON and NumPy arrays, with no pickle."""

import io
import json
import os
import zipfile
from typing import IO, Any

import numpy as np
from numpy.typing import NDArray

from imfea.base import limits
from imfea.base.errors import InputError
from imfea.base.paths import write_atomically
from imfea.base.version import __version__
from imfea.base.words import SHOP
from imfea.formats.reader import opened
from imfea.problems.kinds import AnyInstance
from imfea.runs.saved_arrays import Archive, arrays_of, require, require_within
from imfea.runs.saved_earlier import expected_arrays
from imfea.runs.saved_instances import SAVED
from imfea.search.engine.archipelago import Improvement
from imfea.search.engine.problem_kinds import problem_of
from imfea.search.engine.stop import REASONS
from imfea.search.record.census import SKETCH_LENGTH, Census
from imfea.search.record.crowd import Crowd
from imfea.search.record.keeping import Kept
from imfea.search.record.residents import (
    EVENT,
    FAMILY,
    KEPT_LENGTH,
    OF_GLOBAL_SOLUTION,
    SHARED,
    Residents,
    resident_count,
)
from imfea.search.record.run import Run
from imfea.search.record.trace import ISLAND_MEASURES, Trace
from imfea.search.settings.declared import Settings
from imfea.search.settings.presets import PRESETS
from imfea.usercode.functions import Unsaved, map_functions, name_of

# Version 4 lacks the list of its arrays, the scores and the fallback's places, 3 also the
# residents, 2 also the population, and 1 has only shops and fewer arrays.
VERSION = 5
_MOST_PACKING = 20  # a file may unpack to the usual limit, or else to this many times its size
_QUICKEST = 1  # the usual level takes longer than the search did
_MOST_STATE_BYTES = limits.UNPACKED_BYTES // 2
SUFFIX = ".imfea"
_FORMAT, _CUSTOM = "imfea run", "custom"
_COUNTS = ("generations", "evaluations", "tabu_moves", "global_leads")


def _arrays(run: Run, state: Kept) -> dict[str, NDArray]:
    arrays = SAVED[run.instance.words.kind].arrays(run.instance)
    arrays |= arrays_of("best", run.best) | arrays_of("trace", run.recorded)
    if run.ledger is not None:
        link_gaps = np.array(run.link_gaps, np.int64).reshape(-1, 2)
        arrays |= {"ledger": run.ledger, "link_gaps": link_gaps}
    for part in ("census", "crowd", "residents"):
        arrays |= arrays_of(part, getattr(run.recorded, part, None))
    return arrays | {f"state/{path}": array for path, array in state.items()}


def _most_unpacked(file_bytes: int) -> int:
    return max(limits.UNPACKED_BYTES, _MOST_PACKING * file_bytes)


def _packed(texts: dict[str, bytes], arrays: dict[str, NDArray], compression: int) -> bytes:
    content = io.BytesIO()
    with Archive(content, "w", compression, compresslevel=_QUICKEST) as archive:
        for name, text in texts.items():
            archive.writestr(name, text)
        for name, array in arrays.items():
            archive.add_array(name, array)
    if archive.unpacked_bytes > _most_unpacked(content.tell()):  # loading would refuse it
        return _packed(texts, arrays, zipfile.ZIP_STORED)
    return content.getvalue()


def run_bytes(run: Run) -> bytes:
    kind, trace = run.instance.words.kind, run.recorded
    state, because = run.state or {}, run.stateless_because
    if sum(array.nbytes for array in state.values()) > _MOST_STATE_BYTES:
        state, because = {}, f"its population was too large to save ({_MOST_STATE_BYTES >> 20} MB)"
    arrays = _arrays(run, state)
    header = {
        "format": _FORMAT,
        "version": VERSION,
        "imfea_version": __version__,
        "kind": kind,
        "instance": SAVED[kind].header(run.best),
        "has_trace": trace is not None,
        "has_census": trace is not None and trace.census is not None,
        "algorithm": run.algorithm,
        "settings": _stored_settings(run.settings),
        "arrays": list(arrays),
        "state": list(state),
        "stateless_because": because,
        **{k: getattr(run, k) for k in (*_COUNTS, "seconds", "stop_reason", "improvements")},
    }
    # The header is first, as readers go by that.
    texts = {"run.json": json.dumps(header).encode()} | SAVED[kind].texts(run.instance)
    return _packed(texts, arrays, zipfile.ZIP_DEFLATED)


def save_run(run: Run, path: str | os.PathLike[str]) -> None:
    """Write a run to one file, such as "run.imfea", for `load_run`, `resume` or the app.

    It holds the instance, the settings, the history and the population. A function of your own is
    code, so only its name and its effect are saved.
    """
    write_atomically(path, run_bytes(run))


def load_run(path: str | os.PathLike[str]) -> Run:
    """Open a run that `save_run`, a checkpoint or the app saved, with any release of imfea."""
    with opened(path) as file:
        try:
            return _read(file, _most_unpacked(os.fstat(file.fileno()).st_size))
        except InputError as error:
            raise InputError(f"{path}: {error}") from None


def parse_run(content: bytes) -> Run:
    """For uploads, which share a server's memory, so their limit does not grow with them."""
    remedy = "; open it in Python, with imfea.load_run"
    return _read(io.BytesIO(content), limits.UNPACKED_BYTES, remedy)


def _read(file: IO[bytes], most_bytes: int, remedy: str = "") -> Run:
    try:
        with Archive(file) as archive:
            if (unpacked := archive.unpacked_bytes) <= most_bytes:
                header = json.loads(archive.read("run.json"))
                require(header["format"] == _FORMAT, "its format is another")
                if header["version"] <= VERSION:
                    return _run(header, archive)
    except MemoryError:
        raise InputError("there is not enough memory to open this run") from None
    except Exception as error:  # zipfile, zlib, json and numpy each have their own
        raise InputError(f"this is not a saved run, or it is damaged ({error})") from None
    if unpacked > most_bytes:
        sizes = f"{unpacked >> 20:,} MB, and the limit is {most_bytes >> 20:,} MB"
        raise InputError(f"this file is too large: unpacked it has {sizes}{remedy}")
    raise InputError(f"this run has format version {header['version']}, which needs a newer imfea")


def _stored_settings(settings: Settings) -> Any:
    functions = [function for _, function in settings.functions]

    def by_name(function: Any) -> dict[str, Any]:
        number = functions.index(function) if function in functions else len(functions)
        return {"function": name_of(function), "number": number}

    return map_functions(settings.as_dict(), by_name)


def _with_stand_ins(stored: Any, setting: str = "") -> Any:
    if setting == "rate_rule" and stored == _CUSTOM:  # before version 4
        return Unsaved(_CUSTOM, setting)
    if isinstance(stored, list):
        return [_with_stand_ins(part, setting) for part in stored]
    if not isinstance(stored, dict):
        return stored
    if "function" in stored:
        return Unsaved(str(stored["function"]), setting, int(stored["number"]))
    return {name: _with_stand_ins(part, name) for name, part in stored.items()}


def _run(header: dict[str, Any], archive: Archive) -> Run:
    best = SAVED[header.get("kind", SHOP.kind)].read(header["instance"], archive)
    settings = Settings(**_with_stand_ins(header["settings"]))
    is_listed = header["version"] >= 5
    archive.require_arrays(
        header["arrays"] if is_listed else expected_arrays(header, archive, settings)
    )
    if settings.lists_factors:
        problem_of(best.instance).factors(settings)  # checks their names
    too_old = f"it was saved by imfea {header['imfea_version']}, which did not keep the population"
    known = header["algorithm"] in PRESETS and header["stop_reason"] in REASONS
    require(known, "unknown algorithm or stop reason")
    traced = header["has_trace"]
    counts: dict[str, Any] = {key: int(header[key]) for key in _COUNTS}
    return Run(
        instance=best.instance,
        algorithm=header["algorithm"],
        settings=settings,
        best=best,
        **counts,
        seconds=float(header["seconds"]),
        stop_reason=header["stop_reason"],
        improvements=tuple(Improvement(*step) for step in header["improvements"]),
        recorded=_trace(archive, best.instance, settings, header["has_census"]) if traced else None,
        state=_state(archive, best.instance, header.get("state", [])),
        ledger=_ledger(archive, counts["generations"], settings.island_count),
        link_gaps=_link_gaps(archive, counts["generations"]),
        stateless_because=str(header.get("stateless_because", too_old)),
    )


def _ledger(archive: Archive, generations: int, islands: int) -> Any:
    if not archive.has("ledger"):
        return None
    entries = archive.array("ledger", np.int32, generations + 1, 2 * islands + 1)
    require((entries >= 0).all(), "its ledger is malformed")
    return entries


def _link_gaps(archive: Archive, generations: int) -> Any:
    if not archive.has("link_gaps"):
        return ()
    link_gaps = archive.array("link_gaps", np.int64, None, 2)
    require_within(link_gaps[:, 0], 1, generations + 1, "a migration")
    return link_gaps


def _state(archive: Archive, instance: AnyInstance, paths: list[str]) -> Kept | None:
    """Shapes are checked on resuming, against a new run's."""
    state = {path: archive.any_array(f"state/{path}") for path in paths}
    for path, array in state.items():
        name = path.rpartition("/")[2]
        if name.endswith("genes"):
            SAVED[instance.words.kind].check_genes(instance, array.reshape(-1, instance.size))
        elif name in ("position", "best", "leader", "fixed", "keys"):
            require(((array >= 0) & (array <= 1)).all(), "a particle or a key is out of range")
    return state or None


def _trace(archive: Archive, instance: AnyInstance, settings: Settings, has_census: bool) -> Trace:
    islands, problem = settings.island_count, problem_of(instance)
    like = problem.population(1, terms=False)
    frames = len(archive.array("trace/generation", np.int64, None))
    require(frames, "its trace is empty")

    def per_frame(name: str, dtype: Any = np.int64, *shape: int) -> Any:
        return archive.array(f"trace/{name}", dtype, frames, *shape)

    def optional(name: str, dtype: Any, *shape: int) -> Any:
        return per_frame(name, dtype, *shape) if archive.has(f"trace/{name}") else None

    genes = archive.array("trace/genes", like.genes.dtype, None, instance.size)
    SAVED[instance.words.kind].check_genes(instance, genes)
    whole = ("generation", "evaluations", "fallbacks", "best_row", "global_row")
    trace = Trace(
        **{name: per_frame(name) for name in whole},
        best=per_frame("best", like.cost.dtype),
        global_cost=per_frame("global_cost", like.cost.dtype),
        seconds=per_frame("seconds", np.float64),
        islands=per_frame("islands", np.float64, islands, len(ISLAND_MEASURES)),
        migrants=per_frame("migrants", np.int64, islands, islands),
        migrants_so_far=per_frame("migrants_so_far", np.int64, islands, islands),
        genes=genes,
        offers=optional("offers", np.int64, islands, 2),
        conflicts=optional("conflicts", np.int64, 3),
        link_rates=optional("link_rates", np.float64, islands, islands),
        links=per_frame("links", bool, islands, islands) if settings.has_changing_links else None,
        best_share=optional("best_share", np.float64),
        score=optional("score", np.float64, islands),
        fallback=optional("fallback", bool, instance.size),
        between=optional("between", np.float64, islands),
        global_suppliers=per_frame(
            "global_suppliers", np.int8, instance.size * settings.ever_competes
        ),
        residents=_residents(archive, instance, settings, frames),
        census=_census(archive, frames, islands, like.cost.dtype) if has_census else None,
        crowd=_crowd(archive, frames, islands, problem.portrayed) if problem.portrayed else None,
    )
    require_within(trace.best_row, 0, len(genes), "a best solution")
    require_within(trace.global_row, -1, len(genes) * settings.ever_competes, "a global solution")
    if trace.census:
        require_within(trace.census.island_row, 0, len(genes), "an island's best")
    return trace


def _residents(
    archive: Archive, instance: AnyInstance, settings: Settings, frames: int
) -> Residents | None:
    if not archive.has("residents/island"):
        return None
    like, islands = problem_of(instance).population(1, terms=False), settings.island_count
    count = resident_count(settings)
    residents = Residents(
        island=archive.array("residents/island", np.int8, frames, count),
        cost=archive.array("residents/cost", like.cost.dtype, frames, count),
        origin=archive.array("residents/origin", np.int32, frames, count, 3),
        sketch=archive.array("residents/sketch", np.int8, frames, count + 1, KEPT_LENGTH),
        leaders=archive.array("residents/leaders", like.genes.dtype, frames, islands, None),
        separation=archive.array("residents/separation", np.float64, frames),
    )
    require_within(residents.island, 0, islands, "an island")
    require_within(residents.origin[..., EVENT], 0, SHARED + 1, "an origin")
    require_within(residents.origin[..., FAMILY], OF_GLOBAL_SOLUTION, islands, "a family")
    if residents.leaders.size:
        require(residents.leaders.shape[2] == instance.size, "an island's best is malformed")
        SAVED[instance.words.kind].check_genes(
            instance, residents.leaders.reshape(-1, instance.size)
        )
    return residents


def _census(archive: Archive, frames: int, islands: int, cost: Any) -> Census:
    island = archive.array("census/island", np.int64, frames, None)
    sketches: Any = (np.int16, *island.shape, SKETCH_LENGTH)
    return Census(
        sketches=archive.array("census/sketches", *sketches)
        if archive.has("census/sketches")
        else None,
        variety=archive.array("census/variety", np.float64, frames)
        if archive.has("census/variety")
        else None,
        ancestry=archive.array("census/ancestry", np.float64, frames, islands, islands + 2),
        position=archive.array("census/position", np.float64, *island.shape, 2),
        island=island,
        cost=archive.array("census/cost", cost, *island.shape),
        island_row=archive.array("census/island_row", np.int64, frames, islands),
    )


def _crowd(archive: Archive, frames: int, islands: int, portrayed: int) -> Crowd:
    island = archive.array("crowd/island", np.int64, frames, None)
    crowd = Crowd(
        genes=archive.array("crowd/genes", np.float32, *island.shape, portrayed),
        cost=archive.array("crowd/cost", np.float64, *island.shape),
        island=island,
        arrived_from=archive.array("crowd/arrived_from", np.int64, *island.shape),
        flight=archive.array("crowd/flight", np.float64, *island.shape, 2, None),
    )
    require_within(island, 0, islands, "an island")
    require_within(crowd.arrived_from, -1, islands, "an island")
    return crowd
