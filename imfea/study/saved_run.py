"""A whole run in one file: a zip of JSON and NumPy arrays, with no pickle.

Kernels do not check their indices, so loading checks every array before anything uses it.
"""

import io
import json
import os
import zipfile
from dataclasses import fields, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from imfea import limits
from imfea.errors import InputError
from imfea.formats import fjs, numeric
from imfea.formats.reader import read_bytes
from imfea.paths import write_atomically
from imfea.search.archipelago import Improvement
from imfea.search.record.census import Census
from imfea.search.record.run import Run
from imfea.search.record.trace import ISLAND_MEASURES, Trace
from imfea.search.settings.declared import Settings
from imfea.search.settings.presets import PRESETS
from imfea.search.stop import REASONS
from imfea.shop.feasibility import faults
from imfea.shop.instance import Instance
from imfea.shop.schedule import Schedule
from imfea.version import __version__

VERSION = 1
SUFFIX = ".imfea"
_FORMAT = "imfea run"
_COUNTS = ("generations", "evaluations", "tabu_moves", "global_leads")
_NAMES = ("job_names", "operation_names", "machine_names")
_STORED_AS = {
    "trace/global_cost": "trace/global_makespan",
    "trace/genes": "trace/schedules",
    "trace/best_row": "trace/best_schedule",
    "trace/global_row": "trace/global_schedule",
    "census/cost": "census/makespan",
    "census/island_row": "census/island_schedule",
}


def _stored(name: str) -> str:
    return _STORED_AS.get(name, name)


def _arrays(prefix: str, record: Any) -> dict[str, NDArray]:
    values = {field.name: getattr(record, field.name) for field in fields(record)} if record else {}
    return {_stored(f"{prefix}/{k}"): v for k, v in values.items() if isinstance(v, np.ndarray)}


def run_bytes(run: Run) -> bytes:
    instance, settings = run.instance, run.settings.as_dict()
    custom_rule = callable(settings["rate_rule"])
    census = run.recorded.census if run.recorded else None
    header = {
        "format": _FORMAT,
        "version": VERSION,
        "imfea_version": __version__,
        "instance": {key: getattr(instance, key) for key in ("name", "file_sha256", *_NAMES)},
        "has_trace": run.recorded is not None,
        "has_census": census is not None,
        "algorithm": run.algorithm,
        "settings": settings | ({"rate_rule": "custom"} if custom_rule else {}),
        **{key: getattr(run, key) for key in (*_COUNTS, "seconds", "stop_reason", "improvements")},
    }
    arrays = _arrays("best", run.best) | _arrays("trace", run.recorded) | _arrays("census", census)
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("run.json", json.dumps(header))
        archive.writestr("instance.fjs", fjs.write(instance))
        for name, array in arrays.items():
            with archive.open(f"{name}.npy", "w") as member:
                np.save(member, array, allow_pickle=False)
    return content.getvalue()


def save_run(run: Run, path: str | os.PathLike[str]) -> None:
    """A custom rate rule is code, so only its effect (the rates in the trace) is saved."""
    write_atomically(path, run_bytes(run))


def load_run(path: str | os.PathLike[str]) -> Run:
    content = read_bytes(path, limits.UNPACKED_BYTES)
    try:
        return parse_run(content)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None


def parse_run(content: bytes) -> Run:
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            unpacked = sum(entry.file_size for entry in archive.infolist())
            limits.require_within(unpacked, limits.UNPACKED_BYTES, "bytes when unpacked")
            header = json.loads(archive.read("run.json"))
            _require(header["format"] == _FORMAT, "its format is another")
            if header["version"] <= VERSION:
                return _run(header, archive)
    except Exception as error:  # zipfile, zlib, json and numpy each have their own
        raise InputError(f"this is not a saved run, or it is damaged ({error})") from None
    raise InputError(f"this run has format version {header['version']}, which needs a newer imfea")


def _require(condition: Any, problem: str) -> None:
    if not condition:
        raise ValueError(problem)


def _unsaved_rule(_: Any) -> float:
    raise InputError("this run used a custom rate rule, which is not saved; pass it again")


def _array(archive: zipfile.ZipFile, name: str, dtype: type, *shape: int | None) -> Any:
    with archive.open(f"{_stored(name)}.npy") as member:
        array = np.load(member, allow_pickle=False)
    fits = all(wanted in (None, size) for wanted, size in zip(shape, array.shape, strict=True))
    _require(fits and array.dtype == dtype and np.isfinite(array).all(), f"{name} is malformed")
    return np.ascontiguousarray(array)


def _within(array: NDArray, least: int, end: int, name: str) -> None:
    _require(((array >= least) & (array < end)).all(), f"{name} is out of range")


def _instance(header: dict[str, Any], text: str) -> Instance:
    shop = fjs.parse(numeric.split(text))
    names: dict[str, Any] = {key: tuple(header[key]) for key in _NAMES}
    for key, labels in names.items():
        plain = all(isinstance(label, int | str) for label in labels)
        _require(plain and len(labels) == len(getattr(shop, key)), f"{key} is malformed")
    return replace(
        shop,
        name=str(header["name"]),
        file_sha256=str(header["file_sha256"] or "") or None,
        **names,
    )


def _run(header: dict[str, Any], archive: zipfile.ZipFile) -> Run:
    instance = _instance(header["instance"], archive.read("instance.fjs").decode())
    stored = header["settings"]
    settings = Settings(
        **stored | ({"rate_rule": _unsaved_rule} if stored["rate_rule"] == "custom" else {})
    )
    columns = ("machine", "start", "end")
    best = Schedule(
        instance, *(_array(archive, f"best/{c}", np.int64, instance.operations) for c in columns)
    )
    _require(not faults(best), "its schedule is infeasible")
    _require(
        header["algorithm"] in PRESETS and header["stop_reason"] in REASONS,
        "unknown algorithm or stop reason",
    )
    return Run(
        instance=instance,
        algorithm=header["algorithm"],
        settings=settings,
        best=best,
        **{key: int(header[key]) for key in _COUNTS},
        seconds=float(header["seconds"]),
        stop_reason=header["stop_reason"],
        improvements=tuple(Improvement(*step) for step in header["improvements"]),
        recorded=_trace(archive, instance, settings, header["has_census"])
        if header["has_trace"]
        else None,
    )


def _trace(
    archive: zipfile.ZipFile, instance: Instance, settings: Settings, has_census: bool
) -> Trace:
    islands, operations = settings.island_count, instance.operations
    frames = len(_array(archive, "trace/generation", np.int64, None))
    _require(frames, "its trace is empty")

    def per_frame(name: str, dtype: type = np.int64, *shape: int) -> Any:
        return _array(archive, f"trace/{name}", dtype, frames, *shape)

    schedules = _array(archive, "trace/schedules", np.uint32, None, operations)
    _within(schedules, 0, instance.options, "a gene")
    for genes in schedules:
        order = instance.option_operation[genes]
        by_job = order[np.argsort(instance.operation_job[order], kind="stable")]
        _require((by_job == np.arange(operations)).all(), "a stored schedule breaks a job's order")
    whole = ("generation", "evaluations", "best", "global_cost", "fallbacks")
    trace = Trace(
        **{name: per_frame(name) for name in (*whole, "best_row", "global_row")},
        seconds=per_frame("seconds", np.float64),
        islands=per_frame("islands", np.float64, islands, len(ISLAND_MEASURES)),
        migrants=per_frame("migrants", np.int64, islands, islands),
        migrants_so_far=per_frame("migrants_so_far", np.int64, islands, islands),
        genes=schedules,
        global_suppliers=per_frame("global_suppliers", np.int8, operations * settings.compete),
        census=_census(archive, frames, islands, len(schedules)) if has_census else None,
    )
    _within(trace.best_row, 0, len(schedules), "a best schedule")
    _within(trace.global_row, -1, len(schedules) * settings.compete, "a global solution")
    return trace


def _census(archive: zipfile.ZipFile, frames: int, islands: int, schedules: int) -> Census:
    island = _array(archive, "census/island", np.int64, frames, None)
    census = Census(
        ancestry=_array(archive, "census/ancestry", np.float64, frames, islands, islands + 2),
        position=_array(archive, "census/position", np.float64, *island.shape, 2),
        island=island,
        cost=_array(archive, "census/makespan", np.int64, *island.shape),
        island_row=_array(archive, "census/island_schedule", np.int64, frames, islands),
    )
    _within(census.island_row, 0, schedules, "an island's schedule")
    return census
