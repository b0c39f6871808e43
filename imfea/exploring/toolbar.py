"""The figures, buttons and notices around a run, as data that the app and the notebook draw."""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

from imfea.base.words import LANDSCAPE, SHOP
from imfea.exploring.running import Ran
from imfea.exploring.scenes import BY_EVALUATIONS, BY_TIME, SCENES, scene_of
from imfea.exploring.session import Session
from imfea.exploring.setup import MOST_IMPROVEMENTS
from imfea.search.engine.effort import DEFAULT_GENERATIONS
from imfea.search.engine.stop import REASONS
from imfea.search.record.run import Run
from imfea.search.settings.presets import PRESETS, presets_for

_OBJECTIVES = {
    SHOP.kind: "When the last job ends, in the best schedule that this run found.",
    LANDSCAPE.kind: "The score of the best solution that this run found.",
}


class Reading(NamedTuple):
    label: str
    value: str
    meaning: str = ""


class Button(NamedTuple):
    label: str
    press: Callable[[], None]
    help: str = ""
    icon: str = ""  # among Google's Material Symbols
    disabled: bool = False


class Notice(NamedTuple):
    """It says what kind of run is on show."""

    name: str
    lead: str  # in bold
    text: str = ""
    button: Button | None = None
    lesson: str = ""


def _standing(run: Run) -> Reading | None:
    """By the best yardstick that there is."""
    instance, known = run.instance, run.instance.reference
    if known is not None and run.gap is not None:
        label = f"Above the {'optimum' if known.proven else 'best known'}, {known.best_known}"
        meaning = "How far it is above the best that anyone has found."
        return Reading(label, f"{run.gap:.1f}%", meaning)
    if instance.best_known is not None:
        return Reading("Optimum", instance.show(instance.best_known), "The search never sees it.")
    if instance.lower_bound is None:
        return None
    above = 100 * (run.fitness / instance.lower_bound - 1) if instance.lower_bound else 0.0
    meaning = "No best is known for this instance. The optimum is at or above this bound."
    return Reading(f"Above the lower bound, {instance.lower_bound}", f"{above:.1f}%", meaning)


def readings(run: Run) -> list[Reading]:
    instance, known = run.instance, run.instance.reference
    proven = run.optimal or (known is not None and known.proven and run.fitness == known.best_known)
    result = Reading(
        instance.words.objective.title(),
        f"{instance.show(run.fitness)}{' (optimal)' * proven}",
        f"{_OBJECTIVES[instance.words.kind]} Lower is better.",
    )
    stop = Reading("Why it ended", REASONS[run.stop_reason].capitalize())
    found = [result, _standing(run), stop if run.stop_reason != "generations" else None]
    return [one for one in found if one]


def pin_button(session: Session, *, finished: bool) -> Button:
    return Button(
        "Unpin" if session.pinned else "Pin this run",
        session.unpin if session.pinned else session.pin,
        "A pinned run plays beside whatever you try next.",
        "keep",
        not finished,
    )


def improve_buttons(session: Session, shown: Ran, *, finished: bool) -> list[Button]:
    """One, where there is a schedule to improve."""
    if session.is_set or "memetic" not in presets_for(shown.run.instance.words.kind):
        return []
    is_possible = finished and not shown.run.optimal and session.setup.improve < MOST_IMPROVEMENTS
    tip = "Continue from it for a few seconds with the memetic algorithm (ours)."
    press = partial(session.improve, shown)
    return [Button("Improve this schedule", press, tip, "auto_fix_high", not is_possible)]


def ways_on(session: Session) -> list[Button]:
    """Into and out of the challenge, and to the other side of what the first screen shows."""
    if session.is_set:
        return [Button("Leave the challenge", session.leave_challenge, "Free every setting.")]
    title, found = scene_of(session.setup, session.pinned), []
    other = SCENES[title].other_side if title else ""
    if session.challenge_for(session.setup):
        other = BY_EVALUATIONS if session.setup.settings().parallel_time else ""
    elif session.challenge:
        found.append(Button("Back to the goals", session.return_to_challenge, icon="flag"))
    if other:
        label = "And with a deadline?" if other == BY_TIME else "And with no deadline?"
        found.insert(0, Button(label, partial(session.show_scene, other), f"{other}.", "balance"))
    return found


def notices(session: Session, shown: Ran | None) -> list[Notice]:
    """A scene is named only over its own run."""
    found = []
    is_current = shown is not None and shown.setup == session.setup
    if session.is_set and (challenge := session.challenge):
        found.append(Notice("challenge", f"{challenge.title}.", challenge.idea))
    if session.changing_from is not None:
        lead = f"Changing from generation {session.changing_from:,}."
        done = Button("Done", session.finish_changing)
        found.append(Notice("changing", lead, session.how_to_change, done))
    elif is_current and (title := scene_of(session.setup, session.pinned)):
        lead = title if title.endswith("?") else f"{title}."
        found.append(Notice("point", lead, SCENES[title].point, lesson=SCENES[title].lesson))
    if not (settings := session.setup.settings()).has_stop_rule:
        length = "a few seconds" if settings.uses_tabu else f"{DEFAULT_GENERATIONS} generations"
        found.append(Notice("unlimited", "", f"No limit is set, so the run ends after {length}."))
    if session.setup.improve and is_current:
        first = PRESETS[session.setup.algorithm].title
        lead = f"Showing the memetic algorithm (ours), continuing from {first}."
        back = Button("Back to that run", partial(session.choose, "improve", 0))
        found.append(Notice("improved", lead, button=back))
    return found


def caption(run: Run, remark: str = "") -> str:
    """A remark takes the place of the algorithm's summary."""
    preset = PRESETS[run.algorithm]
    algorithm = remark or f"{preset.title}: {preset.summary}"
    effort = f"{run.evaluations:,} evaluations took {run.seconds:.2f} s."
    return f"{run.instance.name}: {run.instance.describe()} {algorithm} {effort}"
