"""The runs of one explorer, with whatever else `explore` was told to pass on to `solve`."""

from collections.abc import Mapping
from inspect import signature
from threading import Event
from types import SimpleNamespace
from typing import Any

from imfea.exploring.desk import Showing
from imfea.exploring.job import Job
from imfea.exploring.running import Ran, ran_for
from imfea.exploring.setup import Setup
from imfea.formats import library
from imfea.problems.kinds import AnyInstance
from imfea.runs.solve import attended, solve
from imfea.runs.starts import first_solutions
from imfea.search.engine.effort import completed
from imfea.search.engine.wiring import Live
from imfea.search.record.run import Run
from imfea.search.settings.declared import NAMES, Settings
from imfea.search.settings.own_functions import warn_of_unread
from imfea.search.settings.presets import TOTAL, beyond_preset, settings_for


class Solving:
    def __init__(self, instance: AnyInstance, given: Mapping[str, Any]) -> None:
        self.first = instance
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
            "start_from": next(
                iter(how["start_from"]), start if self.has_a_start(instance) else None
            ),
            "cancel": SimpleNamespace(is_set=lambda: any(stop() for stop in stops)),
            "on_generation": report,
        }
        own["start_from"] = first_solutions(instance, own["start_from"], settings.individuals)
        settings = completed(instance, settings_for(algorithm, **chosen))
        warn_of_unread(settings, chosen)
        return attended(instance, algorithm, settings, trace=True, repeatable=True, **own)

    def make(
        self, job: Job, instance: AnyInstance, setup: Setup, at_hand: list[Ran], _: Showing
    ) -> Ran:
        def watch(live: Live, improved_from: float | None) -> None:
            job.tell(live.fraction, f"Generation {live.generation:,}")

        return ran_for(instance, setup, 1, at_hand, job.cancel.is_set, watch, self._search)
