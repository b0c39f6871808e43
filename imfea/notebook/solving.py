"""The runs of one explorer, with whatever else `explore` was told to pass on to `solve`."""

from collections.abc import Callable, Mapping
from functools import partial
from inspect import signature
from threading import Event
from types import SimpleNamespace
from typing import Any

from imfea.charts.shown import Shown
from imfea.exploring.history import History, previous_run
from imfea.exploring.running import Ran, ran_for
from imfea.exploring.session import Session
from imfea.exploring.setup import Setup
from imfea.formats import library
from imfea.kinds import AnyInstance
from imfea.runs.solve import attended, solve
from imfea.runs.starts import first_solutions
from imfea.search.effort import completed
from imfea.search.record.run import Run
from imfea.search.settings.declared import NAMES, Settings
from imfea.search.settings.own_functions import warn_of_unread
from imfea.search.settings.presets import TOTAL, beyond_preset, settings_for
from imfea.search.wiring import Live


class Solving:
    def __init__(self, instance: AnyInstance, given: Mapping[str, Any]) -> None:
        self.first, self.history = instance, History()
        self._read: dict[str, AnyInstance] = {}
        self._how = {k: v for k, v in given.items() if k not in (*NAMES, TOTAL, "census", "trace")}
        # Now, as no slider could mend a misspelt name.
        settings_for(
            Setup.algorithm, **dict.fromkeys(self._how.keys() - signature(solve).parameters)
        )
        self._has_no_generations = given.get("generations") == 0  # a control's 0 is "no limit"

    def instance_of(self, setup: Setup) -> AnyInstance:
        if setup.own_words:
            return self.first
        if setup.instance not in self._read:
            self._read[setup.instance] = library.read(setup.instance)
        return self._read[setup.instance]

    def has_a_start(self, instance: AnyInstance) -> bool:
        is_first = instance.fingerprint == self.first.fingerprint
        return is_first and self._how.get("start_from") is not None

    def _search(self, instance: AnyInstance, algorithm: str, settings: Settings, **how: Any) -> Run:
        """As `search`, but with the other arguments that `solve` takes."""
        own: dict[str, Any] = {"progress": False, **self._how}
        chosen = beyond_preset(algorithm, settings)
        stops = [how["cancelled"], (own.pop("cancel", None) or Event()).is_set]
        listeners = [one for one in (how["on_generation"], own.pop("on_generation", None)) if one]
        start = own.pop("start_from", None)
        if self._has_no_generations and not settings.has_stop_rule:
            chosen["generations"] = 0

        def report(live: Live) -> None:
            for listener in listeners:
                listener(live)

        own |= {
            "census": how["census"],
            "start_from": how["start_from"] or (start if self.has_a_start(instance) else None),
            "cancel": SimpleNamespace(is_set=lambda: any(stop() for stop in stops)),
            "on_generation": report,
        }
        own["start_from"] = first_solutions(instance, own["start_from"], settings.individuals)
        settings = completed(instance, settings_for(algorithm, **chosen))
        warn_of_unread(settings, chosen)
        return attended(instance, algorithm, settings, trace=True, repeatable=True, **own)

    def plan(self, session: Session) -> Callable[[Event, Callable[..., None]], Shown]:
        """The work for the session as it is now. It takes a way to stop, and one to watch."""
        setup, beside, opens_at = session.setup, session.beside, session.changing_from
        places = [self.instance_of(one) for one in (beside or setup, setup)]
        at_hand, pinned = self.history.at_hand(session, places), session.pinned is not None
        previous = previous_run(session, at_hand)

        def work(cancel: Event, watch: Callable[..., None]) -> Shown:
            made: Callable[..., Ran] = partial(
                ran_for, at_hand=at_hand, cancelled=cancel.is_set, watch=watch, solver=self._search
            )
            before = made(places[0], beside) if beside else previous
            now = before if before and before.setup == setup else made(places[1], setup)
            return Shown(now, before, pinned=pinned, opens_at=opens_at)

        return work
