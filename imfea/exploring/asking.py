"""What matters? from the click to its end: which jobs it starts, and what there is to draw."""

from functools import partial

from imfea.base.words import duration
from imfea.exploring import matters
from imfea.exploring.desk import Desk, on_all_cores
from imfea.exploring.job import Job
from imfea.exploring.matters import Inquiry
from imfea.exploring.rows import Rows, keys_of
from imfea.exploring.running import Ran
from imfea.exploring.session import Session
from imfea.exploring.setup import Setup
from imfea.exploring.toolbar import Button
from imfea.study.analysis.comparison import Sweep
from imfea.study.design import Study
from imfea.study.matters.best import Best, use_the_best
from imfea.study.matters.findings import Findings
from imfea.study.matters.survey import SLOW_SECONDS, VARIED

SURVEY, BEST, MAP = JOBS = ("matters", "matters_best", "matters_map")
_CHECK_SHARE = 0.4  # of the survey's time, about what checking the best takes
_STOPPED = "stopped before the best was checked, so nothing was changed"


class Asking:
    """Of one inquiry. A slow one, or one that calls a user's function, first gives its estimate."""

    def __init__(self, desk: Desk, session: Session, shown: Ran) -> None:
        self.desk, self.session = desk, session
        challenge = session.challenge_for(session.setup)
        free = tuple(name for name in VARIED if challenge and name in challenge.free)
        self.inquiry = Inquiry(shown.run.instance, session.portable, desk.most_runs, shown, free)
        self._drawn: dict[str, tuple[Job, Rows]] = {}
        self._used: Job | None = None
        self._scene = session.scenes_seen
        self._chosen: tuple[Setup | None, str] = None, ""
        desk.admit(study := self.inquiry.survey.study)
        self.close()
        self._seconds = on_all_cores(desk.runner(study).seconds_left(study))
        if self._seconds < SLOW_SECONDS and not study.plan.functions:
            self._start(SURVEY, study)

    def close(self) -> None:
        for name in JOBS:
            self.desk.abandon(name)

    def _start(self, name: str, study: Study) -> None:
        runner = self.desk.runner(study)
        key = (name, *keys_of(study)) if self.desk.can_share(study) else None
        seconds = max(on_all_cores(runner.seconds_left(study)), 1.0)
        self.desk.start(name, partial(runner.fill, Rows(study, []), live=True), seconds, key)

    def _check(self, findings: Findings) -> None:
        runner = self.desk.runner(study := findings.survey.study)

        def work(job: Job) -> tuple[Best, str]:
            best = use_the_best(findings, partial(runner.table, job, "Checking: ", _STOPPED))
            return best, best.verdict

        seconds = _CHECK_SHARE * on_all_cores(study.estimated_seconds())
        self.desk.start(BEST, work, max(seconds, 1.0))

    @property
    def is_over(self) -> bool:
        is_same_scene = self._scene == self.session.scenes_seen and not self.session.is_set
        return not (is_same_scene and self.inquiry.is_about(self.session.setup))

    @property
    def remark(self) -> str:
        if not (job := self.desk.current(SURVEY)):
            return self.inquiry.survey.estimate(self._seconds)
        if job.result and job.result.rows and not job.result.complete:
            return matters.STOPPED
        return "" if self.inquiry.is_current(self.session.portable) else matters.MOVED_ON

    @property
    def chosen(self) -> str:
        """The point whose run is on show."""
        if self._chosen[0] != (setup := self.session.setup):
            self._chosen = setup, self.inquiry.variant_of(setup)
        return self._chosen[1]

    @property
    def finished(self) -> Findings | None:
        job = self.desk.current(SURVEY)
        found = self.findings(job.result) if job and job.result and job.result.rows else None
        return None if found is None or found.ranking.empty else found

    def rows(self, name: str) -> Rows | None:
        """The same as last time, unless there are enough new ones."""
        if (job := self.desk.current(name)) is None:
            return None
        of, drawn = self._drawn.get(name, (None, None))
        drawn = drawn if of is job else None
        found, before = job.result or job.source.partial, len(drawn.rows) if drawn else 0
        if found and (
            job.done.is_set() or matters.is_worth_drawing(len(found.rows), before, found.study)
        ):
            self._drawn[name] = job, (drawn := found)
        return drawn if drawn and drawn.rows else None

    def findings(self, found: Rows) -> Findings:
        return found.once("findings", lambda: Findings(self.inquiry.survey, found.table()))

    def sweep(self, found: Rows) -> Sweep:
        return found.once("sweep", lambda: Sweep(found.study, found.table()))

    def apply_point(self, point: dict[str, str]) -> None:
        self.inquiry.apply_point(self.session, point)

    def apply_cell(self, cell: dict[str, str]) -> None:
        if found := self.rows(MAP):
            self.inquiry.apply(self.session, self.sweep(found).point(cell))

    def use_what_was_checked(self) -> None:
        """Once, when the check has ended."""
        if (job := self.desk.current(BEST)) and job.result and job is not self._used:
            self._used = job
            self.inquiry.use(self.session, job.result[0])

    def buttons(self) -> list[Button]:
        job, found = self.desk.current(SURVEY), self.rows(SURVEY)
        if job and not job.done.is_set():
            return []
        if found is None or (findings := self.findings(found)).ranking.empty:
            return [Button("Start", partial(self._start, SURVEY, self.inquiry.survey.study))]
        buttons = [Button(matters.USE, partial(self._check, findings), matters.USE_HELP)]
        if study := found.once("map", lambda: self.inquiry.heat_map(findings)):
            takes = f"{len(study):,} runs, {duration(on_all_cores(study.estimated_seconds()))}."
            press = partial(self._start, MAP, study)
            buttons.append(Button(matters.heat_map_label(study), press, takes))
        return buttons
