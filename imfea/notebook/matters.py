"""What matters? in an explorer."""

from collections.abc import Callable
from functools import partial
from typing import Any

from imfea import charts
from imfea.charts.figure import Figure
from imfea.charts.matters import leading_and_rest
from imfea.exploring import matters
from imfea.exploring.asking import BEST, JOBS, MAP, SURVEY, Asking
from imfea.exploring.desk import Desk
from imfea.exploring.running import Ran
from imfea.exploring.session import Session
from imfea.exploring.toolbar import Button
from imfea.notebook.stills import as_text
from imfea.notebook.widgets import Buttons, Chart, Progress, ipywidgets, problem_of, row, show


class Matters(ipywidgets.VBox):
    """`attempt` gets each gesture."""

    def __init__(self, desk: Desk, attempt: Callable[[Callable[[], None]], None]) -> None:
        self._desk, self._attempt = desk, attempt
        self.asking: Asking | None = None
        self._title, self._verdict, self._key, self._outcome = (ipywidgets.HTML() for _ in range(4))
        self._progress = Progress()
        self._buttons, self.curves, self.cells = Buttons(attempt), Chart(), Chart()
        self.rest = Chart()
        self._fold = ipywidgets.Accordion([self.rest], titles=["The other settings"])
        self.rest.on_msg(partial(self._hear, Asking.apply_point))
        self.curves.on_msg(partial(self._hear, Asking.apply_point))
        self.cells.on_msg(partial(self._hear, Asking.apply_cell))
        top = row(self._title, self._progress, self._buttons)
        super().__init__(
            [top, self._verdict, self._outcome, self.cells, self.curves, self._fold, self._key]
        )
        self.add_class("imfea-matters")

    def _hear(self, gesture: Callable[[Asking, Any], None], _: Any, datum: Any, __: Any) -> None:
        if self.asking:
            self._attempt(partial(gesture, self.asking, datum))

    def ask(self, session: Session, shown: Ran) -> None:
        self.asking = Asking(self._desk, session, shown)

    def dismiss(self) -> None:
        if self.asking:
            self.asking.close()
        self.asking = None

    def kept(self) -> tuple[str, Any]:
        """For a saved notebook, once the survey has ended: its words, and its findings."""
        job = self._desk.current(SURVEY)
        if not (self.asking and job and job.result and job.result.rows):
            return "", None
        findings = self.asking.findings(job.result)
        return (
            self._outcome.value + self._verdict.value,
            None if findings.ranking.empty else findings,
        )

    def _curves(self, asking: Asking) -> list[str]:
        """The verdict, the key, and the figures of the leading settings and of the rest."""
        if (found := asking.rows(SURVEY)) is None:
            return [""] * 4

        def made() -> list[str]:
            if (findings := asking.findings(found)).ranking.empty:
                return [as_text(findings.verdict), as_text(findings.method, "small"), "", ""]
            first, rest = leading_and_rest(findings, asking.chosen)
            key = f"{matters.HOW_TO_APPLY} {first.caption} {findings.method}"
            figures = [one.as_json().decode() if one else "" for one in (first, rest)]
            return [as_text(findings.verdict), as_text(key, "small"), *figures]

        return found.once(f"drawn {asking.chosen}", made)

    def _cells(self, asking: Asking) -> tuple[str, str]:
        if not ((job := self._desk.current(MAP)) and job.result and job.result.rows):
            return "", ""

        def made() -> tuple[str, str]:
            sweep = asking.sweep(job.result)
            figure = Figure.of(charts.sweep(sweep)).as_json().decode()
            return as_text(f"{sweep.verdict} {matters.HOW_TO_APPLY_TWO}", "b"), figure

        return job.result.once("drawn", made)

    def draw(self) -> None:
        if self.asking and self.asking.is_over:
            self.dismiss()
        show(self, asking := self.asking)
        if asking is None:
            self.curves.figure = self.rest.figure = self.cells.figure = ""
            return
        jobs = list(filter(None, map(self._desk.current, JOBS)))
        running = next((job for job in jobs if not job.done.is_set()), None)
        self._title.value = f"{as_text(matters.ASK, 'b')} {as_text(asking.remark, 'small')}"
        self._verdict.value, self._key.value, *figures = self._curves(asking)
        self.curves.figure, self.rest.figure = figures
        show(self._fold, self.rest.figure)
        of_cells, self.cells.figure = self._cells(asking)
        best = self._desk.current(BEST)
        said = [as_text(f"It failed: {problem_of(job)}") for job in jobs if job.error]
        said += [as_text(best.result[1], "b")] if best and best.result else []
        self._outcome.value = " ".join([*said, of_cells])
        buttons = [Button("Stop the runs", running.cancel.set)] if running else asking.buttons()
        self._buttons.draw([*buttons, Button("Close", self.dismiss)])
        self._progress.follow(running)
