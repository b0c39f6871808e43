"""Studies share their rows by variant, so that adding one to a comparison runs only that one."""

from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np

from imfea.study.batch import Row
from imfea.study.design import Study
from imfea.study.runner import Where, stream
from imfea.exploring.cache import Results


def stream_shared(
    study: Study, where: Where, kept: Results, cancelled: Callable[[], bool]
) -> Iterator[list[Row]]:
    """Rows are kept under the trial numbers that they would have with their variant alone."""
    count = len(study.plan.variants)
    keys = [
        ("rows", replace(study, plan=replace(study.plan, variants=[variant])).description())
        for variant in study.plan.variants
    ]
    fresh: dict[int, list[Row]] = {}
    for at, key in enumerate(keys):
        if (rows := kept.get(key)) is None:
            fresh[at] = []
        else:
            yield [(trial * count + at, *cells) for trial, *cells in rows]
    pending = np.isin(np.arange(len(study)) % count, list(fresh))
    for rows in stream(study, where, pending, cancelled) if fresh else ():
        for trial, *cells in rows:
            fresh[trial % count].append((trial // count, *cells))
        yield rows
    for at, rows in fresh.items():
        if len(rows) * count == len(study):
            kept.put(keys[at], rows)
