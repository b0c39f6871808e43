"""Was it luck? The run on show and the one beside it, over many seeds."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import Any, NamedTuple

from imfea.base.words import duration, number
from imfea.exploring.challenge import Challenge
from imfea.exploring.desk import Desk
from imfea.exploring.job import Job
from imfea.exploring.meter import meter
from imfea.exploring.rows import Rows, Runner
from imfea.exploring.running import Ran
from imfea.exploring.session import Session
from imfea.exploring.showing import OnShow
from imfea.problems.kinds import own_function_of
from imfea.study.analysis.comparison import Comparison
from imfea.study.analysis.effort import uncounted_work
from imfea.study.design import Plan, Study, Variant
from imfea.study.running.runner import Where

LUCK = "luck"  # the job's name
SEEDS = 20
UNASKED_SECONDS = 2.5  # a quicker verdict needs no click
_PATIENCE_FOR_A_SCORE = 4  # times as long
NOW, _BEFORE, _PINNED = "this setup", "the previous", "the pinned"
_UNCHANGED = "the run without the change"


class Answer(NamedTuple):
    verdict: str
    comparison: Comparison
    mean: float  # of this setup


def _variant(label: str, ran: Ran) -> Variant:
    return Variant.of(label, ran.setup.algorithm, ran.setup.settings())


def _verdict(comparison: Comparison, results_are_equal: bool) -> str:
    if len(comparison.study.plan.variants) == 1:
        values = comparison.finished["value"]
        least, most = number(values.min()), number(values.max())
        if least == most:
            return f"The seed makes no difference here: all {SEEDS} give {least}."
        return f"The settings are the same, so it was luck: {SEEDS} seeds give {least} to {most}."
    said = [*comparison.said_of(), *uncounted_work(comparison.study.plan)]
    text = " ".join(said) or "too few runs finished."
    found = next(iter(comparison.differences), None)
    text, measure = text[0].lower() + text[1:], comparison.study.objective
    if found and found.clear:
        return f"Not luck. In {measure}, averaged over {SEEDS} seeds, {text}"
    # Equal results leave nothing to explain.
    needs_no_word = not found or found.identical or results_are_equal or comparison.imbalance
    return f"{'' if needs_no_word else 'May be luck. '}In {measure}, {text}"


@dataclass(frozen=True)
class Question:
    now: Ran
    before: Ran  # the same run, if there is no other
    pinned: bool = False
    needs_a_mean: bool = False  # even where there is nothing to compare

    @property
    def obstacle(self) -> str:
        """Why two runs that differ get no verdict."""
        now, before, both = self.now.setup, self.before.setup, (self.now, self.before)
        instances = {(ran.setup.instance, ran.run.instance.fingerprint) for ran in both}
        if len(instances) > 1:
            return "No verdict on luck: results on different instances cannot be compared."
        if (now.improve or before.improve) and now != before:
            return "No verdict on luck: an improved run continues from one particular schedule."
        if any(ran.run.had_a_start for ran in both) and now != before:
            return "No verdict on luck: a run continues from one particular start."
        if any(ran.is_beyond_its_setup for ran in both):
            return "No verdict on luck: the app cannot repeat a run with parts given in Python."
        return ""

    @property
    def compares(self) -> bool:
        """Whether the two differ, and can be repeated side by side."""
        now, before = self.now.setup, self.before.setup
        is_same = now.settings() == before.settings() or now.searches_like(before)
        return not (self.obstacle or is_same)

    @cached_property
    def study(self) -> Study | None:
        """A change of seed leaves one variant."""
        now, before = self.now.setup, self.before.setup
        if not (self.compares or self.needs_a_mean):
            return None
        label = _PINNED if self.pinned else _BEFORE
        own = _variant(NOW, self.now)
        other = _variant(_UNCHANGED if now.adds_changes_to(before) else label, self.before)
        variants = [own, other] if self.compares and replace(other, label=NOW) != own else [own]
        return Study([self.now.run.instance], Plan(variants, seeds=SEEDS, details=True))

    @property
    def calls_python(self) -> bool:
        runs = (self.now.run, self.before.run)
        return any(run.settings.functions or own_function_of(run.instance) for run in runs)

    def answer(self, runner: Runner, job: Job) -> Answer | None:
        """None if it is cancelled."""
        assert self.study is not None
        if not (found := runner.fill(Rows(self.study, []), job, "Was it luck? ")).complete:
            return None
        comparison = Comparison(self.study, found.table())
        verdict = _verdict(comparison, self.now.run.fitness == self.before.run.fitness)
        if _BEFORE in comparison.labels:  # after quick moves, it may be a step on the way
            verdict += f" The previous was {self.before.setup.heading(self.now.setup)}."
        mean = float(comparison.ranking.means.get(NOW, math.nan))
        return Answer(verdict if self.compares else self.obstacle, comparison, mean)


class Luck:
    """The question about the run on show. `drawn` makes an answer into a status."""

    def __init__(self, desk: Desk, drawn: Callable[[Answer], dict[str, Any]]) -> None:
        self.desk, self._drawn = desk, drawn
        self._of: OnShow | None = None
        self._question: Question | None = None
        self.was_asked = self._was_wished = False
        self.best: dict[Challenge, float] = {}  # the lowest mean so far

    def status(self, session: Session, shown: OnShow | None, wish: str = "") -> dict[str, Any]:
        """For the player, which may wish to "begin" unasked, "ask", "poll" or "stop"."""
        challenge = session.challenge_for(shown.now.setup if shown else session.setup)
        status = self._status(shown, wish, challenge is not None)
        if challenge is None:
            return status
        if (mean := status.get("mean")) is not None:
            self.best[challenge] = min(mean, self.best.get(challenge, mean))
        standing = meter(challenge, SEEDS, mean, self.best.get(challenge))
        return status | {"meter": standing, "forbidsChanges": session.fixes("at")}

    def _turn_to(self, shown: OnShow | None, needs_a_mean: bool) -> None:
        self.desk.abandon(LUCK)
        self._of, self._was_wished, self._question = shown, False, None
        if shown and (shown.before or needs_a_mean) and not shown.now.was_stopped:
            before = shown.before or shown.now
            self._question = Question(shown.now, before, shown.pinned, needs_a_mean)

    def _status(self, shown: OnShow | None, wish: str, needs_a_mean: bool) -> dict[str, Any]:
        desk = self.desk
        if shown is not self._of or wish == "stop":
            self._turn_to(shown, needs_a_mean)
        self._was_wished |= bool(wish)
        if (question := self._question) is None:
            return {"state": "none"}
        is_idle = not desk.current(LUCK)
        is_quiet = is_idle and desk.is_quiet()
        if is_quiet and not self._was_wished and (needs_a_mean or not question.obstacle):
            return {"state": "due"}  # whether it is can wait until the charts are drawn
        if (study := question.study) is None:
            return {"state": "none", "text": question.obstacle}
        if wish != "ask" and (known := self._known()):
            return known
        runner = desk.runner(study, Where(1, takes_part=True))
        seconds = runner.seconds_left(study)
        patience = UNASKED_SECONDS * (_PATIENCE_FOR_A_SCORE if needs_a_mean else 1)
        # Nobody knows how long a user's function takes, or what else it does.
        may_begin = wish == "begin" and is_quiet and not question.calls_python
        is_free = is_idle and wish != "stop" and not seconds
        if wish == "ask" or is_free or (may_begin and seconds < patience):
            self.was_asked = wish == "ask"
            desk.start(LUCK, partial(self._work, question, runner), max(seconds, 1.0))
        job, what = desk.current(LUCK), "both" if question.compares else "it"
        offer = f"Repeat {what} with {SEEDS} seeds, in {duration(seconds)}:"
        text = f"No verdict: {job.error}" if job and job.error else offer
        return self._known() or {"state": "offered", "text": text}

    def _known(self) -> dict[str, Any] | None:
        """The status of a job that is under way, or has an answer."""
        job = self.desk.current(LUCK)
        if job and not job.done.is_set():
            return {"state": "running", "text": job.note or "Was it luck?"}
        return job.result if job else None

    def _work(self, question: Question, runner: Runner, job: Job) -> dict[str, Any] | None:
        answer = question.answer(runner, job)
        return self._drawn(answer) if answer else None
