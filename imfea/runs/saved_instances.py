"""How each kind of problem, and its solutions, are kept in a saved run."""

from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from imfea.formats import fjs, numeric
from imfea.problems.landscape.landscape import OWN, Landscape
from imfea.problems.landscape.names import name_of, named
from imfea.problems.landscape.point import Point
from imfea.problems.shop.feasibility import faults
from imfea.problems.shop.instance import Instance
from imfea.problems.shop.schedule import Schedule
from imfea.runs.saved_arrays import Archive, arrays_of, require, require_within
from imfea.usercode.functions import Unsaved

_NAMES = ("job_names", "operation_names", "machine_names")


class SavedShop:
    def texts(self, shop: Instance) -> dict[str, bytes]:
        return {"instance.fjs": fjs.write(shop)}

    def arrays(self, shop: Instance) -> dict[str, NDArray]:
        return {}

    def header(self, best: Schedule) -> dict[str, Any]:
        return {key: getattr(best.instance, key) for key in ("name", "file_sha256", *_NAMES)}

    def read(self, header: dict[str, Any], archive: Archive) -> Schedule:
        shop = fjs.parse(numeric.split(archive.read("instance.fjs").decode()))
        names: dict[str, Any] = {key: tuple(header[key]) for key in _NAMES}
        for key, labels in names.items():
            plain = all(isinstance(label, int | str) for label in labels)
            require(plain and len(labels) == len(getattr(shop, key)), f"{key} is malformed")
        sha256 = str(header["file_sha256"] or "") or None
        shop = replace(shop, name=str(header["name"]), file_sha256=sha256, **names)
        columns = ("machine", "start", "end")
        best = Schedule(shop, *(archive.array(f"best/{c}", np.int64, shop.size) for c in columns))
        require(not faults(best), "its schedule is infeasible")
        return best

    def check_genes(self, shop: Instance, rows: NDArray) -> None:
        require_within(rows, 0, shop.options, "a gene")
        for genes in rows:
            order = shop.option_operation[genes]
            by_job = order[np.argsort(shop.operation_job[order], kind="stable")]
            require(
                (by_job == np.arange(shop.size)).all(), "a stored schedule breaks a job's order"
            )


class SavedLandscape:
    def texts(self, landscape: Landscape) -> dict[str, bytes]:
        return {}

    def arrays(self, landscape: Landscape) -> dict[str, NDArray]:
        return arrays_of("landscape", landscape)

    def header(self, best: Point) -> dict[str, Any]:
        facts = {key: getattr(best.instance, key) for key in ("name", "family", "bits", "coupling")}
        return facts | {"fitness": best.fitness}

    def read(self, header: dict[str, Any], archive: Archive) -> Point:
        bounds, name = archive.array("landscape/bounds", np.float64, None, 2), str(header["name"])
        if header["family"] == OWN:
            lost = Unsaved(name, "instance")
            landscape = Landscape(name, OWN, bounds, bool(header["bits"]), 1, lost)
            if archive.has("landscape/integrality"):
                whole = archive.array("landscape/integrality", np.bool_, len(bounds))
                landscape = replace(landscape, integrality=whole)
        else:
            landscape = named(name_of(header["family"], len(bounds), header["coupling"]))
        values = archive.array("best/values", landscape.as_values([]).dtype, landscape.size)
        best = Point(landscape, values, float(header["fitness"]))
        honest = not landscape.has_terms or np.isclose(landscape.fitness(values), best.fitness)
        require(honest, "its solution does not have its fitness")
        return best

    def check_genes(self, landscape: Landscape, rows: NDArray) -> None:
        least, most = landscape.bounds.T
        require(((least <= rows) & (rows <= most)).all(), "a gene is out of range")


SAVED: dict[str, Any] = {Instance.words.kind: SavedShop(), Landscape.words.kind: SavedLandscape()}
