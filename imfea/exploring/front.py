"""Which of Explore's controls stand in front, and which are folded away."""

from dataclasses import replace

from imfea.exploring import budgets
from imfea.exploring.controls import Control, algorithm_control, controls_for
from imfea.exploring.session import MORE, Session
from imfea.search.settings.declared import MAIN, STOPPING
from imfea.search.settings.descriptions import grouped, value_title
from imfea.search.settings.presets import PRESETS

_BUDGET_HELP = (
    "Islands shine when time is short and several cores work at once; that time is a model. An "
    "evaluation is trying one {solution}, and a generation is one round of breeding."
)


def _groups(session: Session) -> dict[str, list[str]]:
    """A budget stands in front while it is in force, and so do a challenge's free settings."""
    settings = session.in_force
    spent = list(budgets.in_force(settings)) or ["generations"]
    usual = grouped(settings, session.setup.words)
    free = session.challenge.free if session.challenge and session.is_set else ()
    raised = [name for k, names in usual.items() for name in names if k != MAIN and name in free]
    groups = {
        title: [name for name in names if name not in (*spent, *raised, "generations")]
        for title, names in usual.items()
    }
    if "generations" not in spent:
        groups[STOPPING].insert(0, "generations")
    return groups | {MAIN: [*raised, *groups[MAIN], budgets.BUDGET, *spent]}


def _budget_control(session: Session) -> Control:
    settings, words = session.in_force, session.setup.words
    kinds = budgets.offered_kinds(settings, words)
    tip, kind = words.fill(_BUDGET_HELP), budgets.kind_of(settings)
    is_locked = session.changing_from is not None
    return Control(budgets.BUDGET, budgets.TITLE, tip, "choice", kind, kinds, locked=is_locked)


def _as_slider(control: Control) -> Control:
    kind = budgets.KINDS.get(control.name)
    if not (kind and kind.amounts and control.value):
        return control
    amounts = sorted({*kind.amounts, control.value})
    options = {
        one: f"{one:,.0f}" if one >= 1000 else value_title(control.name, one) for one in amounts
    }
    title = "Deadline" if control.name == "parallel_time" else control.title
    return replace(control, kind="steps", title=title, options=options, placeholder="")


def _controls(session: Session, names: list[str]) -> list[Control]:
    settings, mid_run = session.in_force, session.changing_from is not None
    controls = []
    for name in names:
        if name == budgets.BUDGET:
            controls.append(_budget_control(session))
        else:
            own = controls_for([name], settings, session.setup.words, mid_run=mid_run)
            controls += map(_as_slider, own)
        if controls and session.fixes(name):
            controls[-1] = replace(controls[-1], locked=True)
    return controls


def _picker(session: Session) -> Control:
    control = replace(algorithm_control(session.setup), locked=session.fixes("algorithm"))
    if session.lists_every_algorithm:
        return control
    leading = {
        name: label
        for name, label in control.options.items()
        if PRESETS[name].textbook or PRESETS[name].from_paper or name in ("memetic", control.value)
    }
    return replace(control, options=leading | {MORE: "More…"})


def front_controls(session: Session) -> list[Control]:
    return [_picker(session), *_controls(session, _groups(session)[MAIN])]


def folded_controls(session: Session) -> dict[str, list[Control]]:
    groups = {k: _controls(session, names) for k, names in _groups(session).items() if k != MAIN}
    return {title: controls for title, controls in groups.items() if controls}


def departures(session: Session) -> dict[str, str]:
    """From the algorithm's defaults, where no control in front shows them."""
    # Changes in mid-run have their marks on the timeline.
    shown = {*_groups(replace(session, changing_from=None))[MAIN], "generations", "at", "paced"}
    if challenge := session.challenge_for(session.setup):  # what it gives is no choice to undo
        shown |= {k for k, _ in challenge.start.changes.items() & session.setup.changes.items()}
    return {name: text for name, text in session.setup.departures().items() if name not in shown}
