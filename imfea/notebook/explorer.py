"""`imfea.explore`: the app's Explore page as a Jupyter widget. Needs the `notebook` extra."""

import os
import time
import traceback
from collections.abc import Callable
from functools import partial
from typing import Any, Unpack

from imfea.charts.shown import Shown
from imfea.errors import InputError
from imfea.exploring import toolbar
from imfea.exploring.call import python_call
from imfea.exploring.matters import ASK, ASK_HELP, Inquiry
from imfea.exploring.refusals import in_controls_words
from imfea.exploring.running import Ran
from imfea.exploring.session import Session
from imfea.exploring.setup import DEFINING, Setup
from imfea.exploring.toolbar import Button
from imfea.formats.library import read
from imfea.kinds import AnyInstance
from imfea.notebook.background import Job, Lock
from imfea.notebook.luck import Luck
from imfea.notebook.matters import Matters
from imfea.notebook.panel import Panel
from imfea.notebook.saved import SavedPicture
from imfea.notebook.setups import ran_of, setup_for
from imfea.notebook.solving import Solving
from imfea.notebook.stills import as_text, pictures, player_charts
from imfea.notebook.texts import Texts
from imfea.notebook.widgets import Buttons, Player, ipywidgets, row, show
from imfea.runs.solve import Start
from imfea.search.record.run import Run
from imfea.search.settings.keywords import Keywords
from imfea.search.settings.manual import takes_settings
from imfea.search.settings.presets import TOTAL
from imfea.search.wiring import Live

_PROGRESS_SECONDS = 0.25
_STILL_DELAY = 0.3  # seconds; a slider that moves on needs no still picture
_DISPLAY_SECONDS = 6  # how long a cell waits, so that a notebook run from end to end has a picture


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
    ) -> None:
        setup = start.setup if start else setup_for(instance, algorithm, settings)
        defining = {} if start else {k: v for k, v in setup.changes.items() if k in DEFINING}
        self.instance, self.fixed, self.session = instance, settings, Session(given=defining)
        self.session.open(setup)
        self._solving, self._lock = Solving(instance, settings), Lock()
        if start:
            self._solving.history.add(self.session, start)
        self._shown: Shown | None = None
        self._job: Job | None = None
        self._requested: tuple[Setup, Setup | None] | None = None
        self._is_working, self._code, self._pictures = False, "", ""
        self._saved, self._luck = SavedPicture(), Luck(self._tell_luck, self._lock)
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
        self._progress = ipywidgets.FloatProgress(max=1, style={"description_width": "initial"})
        self._notice_buttons, self._buttons = Buttons(self._attempt), Buttons(self._attempt)
        self._matters = Matters(self.session, self._attempt, self._lock, self._save)
        return [
            self._panel,
            self._matters,
            self._status,
            texts.title,
            row(texts.notices, self._notice_buttons),
            row(texts.readings, self._progress, self._buttons),
            texts.story,
            self._player,
            texts.caption,
            ipywidgets.Accordion([texts.code], titles=["Repeat this run in Python"]),
        ]

    def _settled(self) -> "Explorer":
        if self._lock.is_awaited_here:  # a user's observer or function, called by the explorer
            return self
        while (job := self._job) and not (job.has_result.wait(0.1) and job is self._job):
            pass
        return self

    @property
    def run(self) -> Run | None:
        shown = self._settled()._shown
        return shown.run if shown else None

    @property
    def code(self) -> str:
        return self._settled()._code

    @property
    def player(self) -> Any:
        return self._settled()._player

    @property
    def status(self) -> Any:
        """Its `value` is the run in words, or else what went wrong, which is then on show."""
        return self._settled()._status

    def _say(self, text: str, *, is_a_problem: bool = True) -> None:
        self._status.value = as_text(text, "span")
        show(self._status, is_a_problem)

    def _attempt(self, gesture: Callable[[], None]) -> None:
        """Every gesture comes through here, and starts a run if it has changed the setup."""
        with self._lock:
            try:
                gesture()
                show(self._status, False)
                if (request := (self.session.setup, self.session.pinned)) != self._requested:
                    work = partial(self._work, self._solving.plan(self.session))
                    if self._player.luck.get("state") == "running":
                        self._luck.obey("stop")  # its run stays on show if the new one fails
                    self._job, self._requested = Job(work, self._job), request
                    self._is_working = True
            except InputError as error:
                self._say(f"Not changed: {in_controls_words(error)}")
            self._panel.draw()
            self._draw()

    def _hear_player(self, message: dict[str, Any]) -> None:
        with self._lock:
            if "luck" in message:
                self._luck.obey(message["luck"])
            elif self._shown:
                self._attempt(partial(self.session.obey, message["request"], self._shown.now))

    def _work(self, make: Callable[..., Shown], job: Job) -> None:
        self._lock.note_worker()
        due = time.monotonic() + _PROGRESS_SECONDS

        def watch(live: Live, improved_from: float | None) -> None:
            nonlocal due
            if time.monotonic() > due and job.is_wanted:
                due, bar = time.monotonic() + _PROGRESS_SECONDS, self._progress
                bar.value, bar.description = live.fraction, f"Generation {live.generation:,}"

        shown, payload, problem = None, "", ""
        try:
            shown = make(job.cancel, watch)
            payload = shown.reel.whole().decode() if job.is_wanted else ""
        except InputError as error:
            problem = in_controls_words(error)
        except Exception:  # a user's function may raise anything, and no cell would show it
            problem = traceback.format_exc(limit=-2)
        with self._lock:
            if not job.is_wanted:
                return
            self._is_working = False
            if shown and not problem:
                self._put_on_show(shown, payload)
            else:
                self._say(problem)
            self._draw()
        job.has_result.set()
        time.sleep(_STILL_DELAY)
        if job.is_wanted and not problem:
            self._draw_still(job)

    def _put_on_show(self, shown: Shown, payload: str) -> None:
        self._solving.history.add(self.session, shown.now, shown.before)
        has_a_start = self._solving.has_a_start(shown.run.instance)
        self._shown, self._code = shown, python_call(shown.now, has_a_start=has_a_start)
        self._pictures, self._player.run = "", payload
        if self._status.layout.display == "none":  # a refusal stays until the next gesture
            self._say(repr(shown.run), is_a_problem=False)
        self._luck.consider(shown)

    def _draw_still(self, job: Job) -> None:
        shown = self._shown
        assert shown is not None
        still = pictures(player_charts(shown.replay.runs))
        with self._lock:
            if job.is_wanted:
                self._pictures = still
                self._save()

    def _tell_luck(self, status: dict[str, Any]) -> None:
        self._player.luck = status
        if status["state"] == "done":
            self._save()

    def _save(self) -> None:
        if not (self._shown and self._pictures):
            return
        luck = self._player.luck
        verdict = luck["text"] if luck.get("state") == "done" else ""
        html = self._texts.around(self._pictures, self._shown, verdict)
        self._saved.update(repr(self._shown.run), html + self._matters.still)

    def _run_again(self) -> None:
        self._solving.history.forget(self.session)
        self._requested = None

    def _described_buttons(self) -> list[Button]:
        shown, job, found = self._shown, self._job, []
        is_current = bool(shown and shown.now.setup == self.session.setup)
        if self._is_working and job:
            found.append(Button("Stop", job.cancel.set, "Keep the best so far."))
        elif not shown or not is_current or (job and job.cancel.is_set()):
            found.append(Button("Run again", self._run_again))
        if shown:
            finished = is_current and not self._is_working
            found += toolbar.buttons(self.session, shown.now, finished=finished)
            inquiry = Inquiry(shown.run.instance, self.session.portable, shown=shown.now)
            ask = partial(self._matters.ask, inquiry)
            found.append(Button(ASK, ask, ASK_HELP, disabled=not finished))
        return found

    def _draw(self) -> None:
        self._matters.draw()
        notices = toolbar.notices(self.session)
        self._player.changing_from = self.session.changing_from
        self._texts.draw_notices(notices)
        self._notice_buttons.draw(one.button for one in notices if one.button)
        self._buttons.draw(self._described_buttons())
        show(self._progress, self._is_working)
        if not self._is_working:
            self._progress.value, self._progress.description = 0, ""
        if self._shown:
            self._texts.draw(self._shown, self._code)

    def _ipython_display_(self) -> None:
        if self._job:
            self._job.done.wait(_DISPLAY_SECONDS)
        with self._lock:
            self._saved.show_below(self._repr_mimebundle_())

    def __repr__(self) -> str:
        return f"imfea.explore: {self.session.setup.instance}"

    def close(self) -> None:
        """Also ends its work."""
        if job := getattr(self, "_job", None):
            job.abandon()
            self._luck.forget()
            self._matters.dismiss()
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
    instance: AnyInstance | Run | str | os.PathLike[str],
    algorithm: str = _Default(Setup.algorithm),
    **settings: Unpack[_Arguments],
) -> Explorer:
    """The app's Explore page in a notebook. Make it the last line of a cell.

    Give it a problem, a problem's name, or a run to start from. The algorithm is the run's, or
    else `imfea-dynamic`. It takes what `solve` takes, your own functions included.
    """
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
