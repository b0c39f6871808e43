"""Runs the experiment's studies into a folder, resuming whatever is already there."""

from collections.abc import Callable, Mapping
from pathlib import Path

from imfea.study.design import Study
from imfea.study.paper.experiment import MAIN
from imfea.study.paper.summary import Summary, summarise
from imfea.study.running.runner import Progress, Where, load_study, run_into


def conduct(
    studies: Mapping[str, Study],
    folder: Path,
    command: str,
    where: Where,
    on_progress: Progress,
    cancelled: Callable[[], bool] = lambda: False,
) -> Summary | None:
    """None if cancelled: verdicts from part of the instances would mislead."""
    folders = {name: folder if name == MAIN else folder / "readings" / name for name in studies}
    total, earlier = sum(map(len, studies.values())), 0

    def report(done: int, _: int) -> None:
        on_progress(earlier + done, total)

    for name, study in studies.items():
        run_into(folders[name], study, where, report, cancelled)
        if cancelled():
            return None
        earlier += len(study)
    return summarise({name: load_study(path) for name, path in folders.items()}, command)
