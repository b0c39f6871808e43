"""The finished runs that a visitor has seen, for as long as their session may come back to them."""

from collections.abc import Iterable

from imfea.exploring.running import Ran, serves
from imfea.exploring.session import Session
from imfea.problems.kinds import AnyInstance


class History:
    def __init__(self) -> None:
        self.runs: list[Ran] = []  # the latest first

    def add(self, session: Session, now: Ran, before: Ran | None = None) -> None:
        """A timed run cannot be made again, so one that may come back is kept."""
        if before and before.was_stopped and all(ran.run is not before.run for ran in self.runs):
            before = None  # the same Stop cut it short, so it is made anew next time
        new = [now, before] if before else [now]
        wanted = [one for one in session.originals if one not in [ran.setup for ran in new]]
        self.runs = new + [ran for ran in self.runs if ran.setup in wanted]

    def forget(self, session: Session) -> None:
        """So that the session's setup is run anew."""
        self.runs = [ran for ran in self.runs if not serves(ran, session.setup)]

    def at_hand(self, session: Session, instances: Iterable[AnyInstance]) -> list[Ran]:
        """Those of these instances. A stopped run counts only until the visitor moves on."""
        held = [one for one in (session.setup, session.pinned, *session.originals) if one]
        self.runs = [
            ran for ran in self.runs if not ran.was_stopped or any(serves(ran, one) for one in held)
        ]
        known = {(instance.name, instance.fingerprint) for instance in instances}
        return [
            ran for ran in self.runs if (ran.setup.instance, ran.run.instance.fingerprint) in known
        ]


def previous_run(session: Session, at_hand: list[Ran]) -> Ran | None:
    """If the visitor moved on before the previous setup had run, the last that they did see."""
    if session.previous is None or session.previous.instance != session.setup.instance:
        return None
    others = [ran for ran in at_hand if ran.setup != session.setup and not ran.was_stopped]
    return min(others, key=lambda ran: ran.setup != session.previous, default=None)
