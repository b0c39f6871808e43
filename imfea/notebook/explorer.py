"""`imfea.explore`: the app's Explore page as a Jupyter widget. Needs the `notebook` extra."""

import os
from collections.abc import Callable
from functools import cached_property, partial
from typing import Any, Unpack
from urllib.parse import urlencode

from imfea import charts
from imfea.base.errors import InputError
from imfea.charts.luck import luck_status
from imfea.charts.shown import Shown
from imfea.exploring import toolbar
from imfea.exploring.call import python_call
from imfea.exploring.challenge import Challenge
from imfea.exploring.job import Job
from imfea.exploring.luck import Luck
from imfea.exploring.matters import ASK, ASK_HELP
from imfea.exploring.refusals import in_controls_words
from imfea.exploring.running import Ran
from imfea.exploring.session import Session
from imfea.exploring.setup import DEFINING, Setup
from imfea.exploring.showing import RUN, Runs
from imfea.exploring.toolbar import Button
from imfea.formats.library import read
from imfea.notebook.desk import NotebookDesk
from imfea.notebook.matters import Matters
from imfea.notebook.panel import Panel
from imfea.notebook.saved import SavedPicture
from imfea.notebook.setups import ran_of, setup_for
from imfea.notebook.solving import Solving
from imfea.notebook.stills import as_text, pictures, player_charts
from imfea.notebook.texts import Texts
from imfea.notebook.widgets import (
    Buttons,
    Player,
    Progress,
    close_parts,
    ipywidgets,
    problem_of,
    row,
    show,
)
from imfea.problems.kinds import AnyInstance
from imfea.runs.solve import Start
from imfea.search.engine.wiring import Live
from imfea.search.record.run import Run
from imfea.search.settings.declared import BUDGETS
from imfea.search.settings.keywords import Keywords
from imfea.search.settings.manual import takes_settings
from imfea.search.settings.presets import TOTAL
from imfea.teaching.challenge_files import OPENING, OPENING_CHALLENGE, challenge_from

STILL = "still"  # the name of the job that draws it
_STILL_DELAY = 0.3  # seconds; a slider that moves on needs no still picture
_DISPLAY_SECONDS = 6  # how long a cell waits, so that a notebook run from end to end has a picture


class _Whole(Shown):
    """With all its frames, so that it plays while the kernel is busy."""

    def __init__(self, now: Ran, before: Ran | None = None, **looks: Any) -> None:
        super().__init__(now, before, **looks)
        self.payload = self.reel.whole().decode()

    @cached_property
    def pictures(self) -> str:
        return pictures(player_charts(self.replay.runs))


class Explorer(ipywidgets.VBox):
    """`run` is the run on show, and `code` the Python that repeats it. Both wait for it.

    `controls` holds the widgets by setting name, and setting a `value` there is a gesture.
    """

    def __init__(
        self,
        instance: AnyInstance,
        algorithm: str,
        settings: dict[str, Any],
        start: Ran | None = None,
        challenge: Challenge | None = None,
    ) -> None:
        setup = start.setup if start else setup_for(instance, algorithm, settings)
        defining = {} if start else {k: v for k, v in setup.changes.items() if k in DEFINING}
        self.instance, self.fixed, self.session = (
            instance,
            settings,
            Session(given=defining, challenge=OPENING_CHALLENGE),
        )
        self.session.take_on(challenge) if challenge else self.session.open(setup)
        if not self.session.challenge_for(self.session.setup):  # the cell asked for something else
            self.session.challenge = None
        self._solving = Solving(instance, settings)
        self._desk = desk = NotebookDesk(self._solving, self._follow_jobs)
        self._runs, self._luck = Runs(desk, _Whole), Luck(desk, luck_status)
        if start:
            self._runs.history.add(self.session, start)
        self._shown: _Whole | None = None
        self._code = self._refusal = ""
        self._saved = SavedPicture()
        self._pictured: tuple = ()  # what the saved picture is of
        super().__init__(self._parts())
        self.add_class("imfea-explorer")
        self._attempt(lambda: None)

    def _parts(self) -> list[Any]:
        self._panel = Panel(self.session, self.instance, self._attempt)
        self.controls = self._panel.controls
        self._player = Player(still_class=self._saved.css_class)
        self._player.on_msg(lambda _, message, __: self._hear_player(message))
        self._texts = texts = Texts()
        self._status = ipywidgets.HTML(layout={"display": "none"}).add_class("imfea-problem")
        self._progress = Progress()
        self._notice_buttons, self._buttons = Buttons(self._attempt), Buttons(self._attempt)
        self._matters = Matters(self._desk, self._attempt)
        self._python = ipywidgets.Accordion([texts.code], titles=["Repeat this run in Python"])
        return [
            self._panel,
            self._matters,
            self._status,
            texts.title,
            row(texts.notices, self._notice_buttons),
            self._player,
            row(texts.readings, self._progress, self._buttons),
            texts.story,
            texts.caption,
            self._python,
        ]

    @property
    def run(self) -> Run | None:
        self._desk.wait_for(RUN)
        return self._shown.run if self._shown else None

    @property
    def code(self) -> str:
        self._desk.wait_for(RUN)
        return self._code

    @property
    def address(self) -> str:
        """Of this setup in the app, from the `?` on. It is what to hand in for a challenge."""
        return f"?{urlencode(self.session.to_query())}"

    @property
    def player(self) -> Player:
        self._desk.wait_for(RUN)
        return self._player

    @property
    def status(self) -> ipywidgets.HTML:
        """Its `value` is the run in words, or else what went wrong, which is then on show."""
        self._desk.wait_for(RUN)
        return self._status

    def _attempt(self, gesture: Callable[[], None]) -> None:
        """Every gesture comes through here, and starts a run if it has changed the setup."""
        with self._desk.lock:
            try:
                gesture()
                self._refusal = ""
                self._runs.job_for(self.session)
            except InputError as error:
                self._refusal = f"Not changed: {in_controls_words(error)}"
                if not (self._shown or self._desk.current(RUN)):
                    self._refusal = in_controls_words(error)
            self._panel.draw()
            self._draw()
        self._desk.catch_up()

    def _hear_player(self, message: dict[str, Any]) -> None:
        if "luck" in message:
            with self._desk.lock:
                self._draw(message["luck"])
            self._desk.catch_up()
        elif "views" in message:
            if (shown := self._shown) and shown.replay.id == message["id"]:
                for wished in message["views"]:
                    view = shown.reel.view(*wished).decode()
                    self._player.send({"id": shown.replay.id, "view": view})
        elif self._shown:
            self._attempt(partial(self.session.obey, message["request"], self._shown.now))

    def _follow_jobs(self) -> None:
        before = self.session.setup
        if asking := self._matters.asking:
            asking.use_what_was_checked()
        self._draw() if self.session.setup is before else self._attempt(lambda: None)

    def _described_buttons(self, job: Job | None) -> list[Button]:
        shown, found = self._shown, []
        if job and not job.done.is_set():
            found.append(Button("Stop", job.cancel.set, "Keep the best so far."))
        elif job and self._runs.can_run_again(job):
            found.append(Button("Run again", partial(self._runs.run_again, self.session)))
        if shown:
            finished = bool(job and job.result is shown)
            found.append(toolbar.pin_button(self.session, finished=finished))
            ask = partial(self._matters.ask, self.session, shown.now)
            found.append(Button(ASK, ask, ASK_HELP, disabled=not finished or self.session.is_set))
            found += toolbar.improve_buttons(self.session, shown.now, finished=finished)
        return found

    def _put_on_show(self, shown: _Whole) -> None:
        has_a_start = self._solving.has_a_start(shown.run.instance)
        self._shown, self._code = shown, python_call(shown.now, has_a_start=has_a_start)
        self._player.run = shown.payload
        self._texts.draw(shown, self._code)

    def _draw(self, wish: str = "") -> None:
        job = self._desk.current(RUN)
        is_running = bool(job and not job.done.is_set())
        if job and not is_running:
            shown = self._runs.on_show(self.session, job)
            if shown and shown is not self._shown:
                self._put_on_show(shown)
        shown, failure = self._shown, problem_of(job) if job and not is_running else ""
        problem = self._refusal or failure
        self._status.value = as_text(problem or (repr(shown.run) if shown else ""), "span")
        show(self._status, problem)
        for part in (self._player, self._python):
            show(part, shown)
        luck = self._luck.status(self.session, None if is_running else shown, wish)
        if luck["state"] == "due":
            luck = self._luck.status(self.session, shown, "begin")
        self._player.luck = {"of": shown and shown.replay.id} | luck
        self._player.changing_from = self.session.changing_from
        self._matters.draw()
        asking = self._matters.asking
        self._panel.draw_curves(asking.finished if asking else None)
        notices = toolbar.notices(self.session, shown.now if shown else None)
        self._texts.draw_notices(notices)
        self._notice_buttons.draw(
            [*(one.button for one in notices if one.button), *toolbar.ways_on(self.session)]
        )
        self._buttons.draw(self._described_buttons(job))
        self._progress.follow(job)
        if not is_running:
            self._keep_a_picture(failure or ("" if shown else problem), luck)

    def _keep_a_picture(self, problem: str, luck: dict[str, Any]) -> None:
        shown, (of_matters, findings) = self._shown, self._matters.kept()
        verdict = luck["text"] if luck["state"] == "done" else ""
        if self._pictured == (pictured := (shown, problem, verdict, of_matters)):
            return
        self._pictured = pictured

        def work(job: Job) -> None:
            if job.cancel.wait(_STILL_DELAY * self._desk.has_threads):
                return
            html = as_text(problem) if problem else ""
            if shown:
                html += self._texts.around(shown.pictures, shown, verdict)
            html += of_matters + (pictures([charts.what_matters(findings)]) if findings else "")
            with self._desk.lock:
                if not job.cancel.is_set():
                    self._saved.update(problem or repr(shown and shown.run), html)
                    self._player.still = self._saved.output

        self._desk.start(STILL, work, 0)

    def _ipython_display_(self) -> None:
        for name in (RUN, STILL):
            self._desk.wait_for(name, _DISPLAY_SECONDS)
        with self._desk.lock:
            self._saved.show_below(self._repr_mimebundle_())

    def __repr__(self) -> str:
        return f"imfea.explore: {self.session.setup.instance}"

    def close(self) -> None:
        """Ends its work, and closes all its widgets."""
        if desk := getattr(self, "_desk", None):
            desk.close()
            close_parts(self)
        super().close()


class _Default(str):
    """An argument that was not given."""


class _Arguments(Keywords, total=False):
    workers: int | None
    census: bool
    start_from: Start | None
    on_generation: Callable[[Live], None] | None
    scheduler: str | None


@takes_settings
def explore(
    instance: AnyInstance | Run | str | os.PathLike[str] | None = None,
    algorithm: str = _Default(Setup.algorithm),
    *,
    challenge: str | os.PathLike[str] | None = None,
    **settings: Unpack[_Arguments],
) -> Explorer:
    """The app's Explore page in a notebook. Make it the last line of a cell.

    Give it a problem, a problem's name, or a run to start from. The algorithm is the run's, or
    else `imfea-dynamic`. It takes what `solve` takes, your own functions included. With no
    problem it opens as the app does. `challenge`, a name or a file, opens that challenge instead.
    """
    if challenge is not None:
        if instance is not None or settings:
            raise InputError("a challenge has its own problem and settings, so give nothing else")
        given = challenge_from(challenge)
        return Explorer(read(given.start.instance), given.start.algorithm, {}, challenge=given)
    if instance is None:
        algorithm = OPENING.algorithm if isinstance(algorithm, _Default) else algorithm
        has_a_budget = settings.keys() & set(BUDGETS)
        usual = {
            k: v for k, v in OPENING.changes.items() if v and not (has_a_budget and k in BUDGETS)
        }
        return Explorer(read(OPENING.instance), algorithm, usual | dict(settings))
    if callable(instance):
        raise InputError("make a problem of a function first, with imfea.Landscape.from_function")
    if not isinstance(instance, Run):
        problem = instance if isinstance(instance, AnyInstance) else read(instance)
        return Explorer(problem, str(algorithm), dict(settings))
    ran = ran_of(instance)
    is_the_runs = isinstance(algorithm, _Default)
    length = {"generations": 0} if instance.settings.generations == 0 else {}  # no setup holds it
    if is_the_runs and not settings:
        return Explorer(instance.instance, instance.algorithm, length, ran)
    setup = ran.setup if is_the_runs else ran.setup.with_change("algorithm", algorithm)
    own = {name: getattr(setup.settings(), name) for name in setup.changes}
    if TOTAL in settings:
        own.pop("population", None)
    return Explorer(
        instance.instance, setup.algorithm, {"census": setup.census} | own | length | dict(settings)
    )
