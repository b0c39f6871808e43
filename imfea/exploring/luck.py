"""Was it luck? The run on show and the one beside it, over many seeds."""

from collections.abc import Callable, Hashable
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import TYPE_CHECKING, Any, NamedTuple, Protocol

from imfea.exploring.running import Ran
from imfea.study.batch import Batch, Row
from imfea.study.design import Plan, Study, Variant
from imfea.study.effort import uncounted_work
from imfea.study.runner import table_of
from imfea.words import duration, number

if TYPE_CHECKING:
    from imfea.study.comparison import Comparison

SEEDS = 20
UNASKED_SECONDS = 2.5  # a quicker verdict needs no click
NOW, _BEFORE, _PINNED = "this setup", "the previous", "the pinned"
_UNCHANGED = "the same without the change"


class Kept(Protocol):
    """Each variant's rows, so that the next question needs only one new variant."""

    def get(self, key: Hashable) -> Any: ...

    def once(
        self, key: Hashable, make: Callable[[], Any], cancelled: Callable[[], bool]
    ) -> Any: ...


class Answer(NamedTuple):
    verdict: str
    comparison: "Comparison"


def _variant(label: str, ran: Ran) -> Variant:
    settings = ran.setup.settings().as_dict()
    return Variant(label, ran.setup.algorithm, {k: v for k, v in settings.items() if k != "seed"})


def _verdict(comparison: "Comparison", results_are_equal: bool) -> str:
    if len(comparison.study.plan.variants) == 1:
        values = comparison.finished["value"]
        least, most = number(values.min()), number(values.max())
        if least == most:
            return f"The seed makes no difference here: all {SEEDS} give {least}."
        return f"The settings are the same, so it was luck: {SEEDS} seeds give {least} to {most}."
    said = [*comparison.said_of(), *uncounted_work(comparison.study.plan)]
    text = " ".join(said) or "too few runs finished."
    found = next(iter(comparison.differences), None)
    if found and found.clear:
        return f"Not luck. Averaged over {SEEDS} seeds, {text[0].lower()}{text[1:]}"
    # Equal results leave nothing to explain.
    needs_no_word = not found or found.identical or results_are_equal or comparison.imbalance
    return f"{'' if needs_no_word else 'May be luck. '}{text[0].upper()}{text[1:]}"


@dataclass(frozen=True)
class Question:
    now: Ran
    before: Ran
    pinned: bool = False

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

    @cached_property
    def study(self) -> Study | None:
        """None unless the two can be repeated side by side. A change of seed leaves one variant."""
        now, before = self.now.setup, self.before.setup
        if self.obstacle or now.settings() == before.settings() or now.searches_like(before):
            return None
        label = _PINNED if self.pinned else _BEFORE
        own = _variant(NOW, self.now)
        other = _variant(_UNCHANGED if now.adds_changes_to(before) else label, self.before)
        variants = [own] if replace(other, label=NOW) == own else [own, other]
        return Study([self.now.run.instance], Plan(variants, seeds=SEEDS, details=True))

    def _alone(self) -> dict[Hashable, Study]:
        """A study of each variant, by the key of its rows."""
        study = self.study
        assert study is not None
        [instance] = study.instances  # rows hold its name too
        named = ("luck", instance.name, instance.fingerprint)
        return {
            (*named, one.algorithm, *one.settings.values()): replace(
                study, plan=replace(study.plan, variants=[one])
            )
            for one in study.plan.variants
        }

    def seconds(self, kept: Kept) -> float:
        return sum(
            one.estimated_seconds() for key, one in self._alone().items() if not kept.get(key)
        )

    def offer(self, kept: Kept) -> str:
        return f"Repeat both with {SEEDS} seeds, in {duration(self.seconds(kept))}:"

    def answer(
        self, kept: Kept, cancelled: Callable[[], bool], report: Callable[[str], None]
    ) -> Answer | None:
        """None if it is cancelled."""
        from imfea.study.comparison import Comparison  # SciPy: not for the first page to wait for

        study = self.study
        assert study is not None

        def rows_of(alone: Study, earlier: int) -> list[Row] | None:
            [instance], rows = alone.instances, []
            for seed in range(SEEDS):
                report(f"Was it luck? Run {earlier + seed + 1} of {len(study)}")
                rows += Batch(instance, alone.plan, [seed], instance.best_known).run(cancelled).rows
                if len(rows) <= seed:
                    return None
            return rows

        labelled: list[Row] = []
        count = len(study.plan.variants)
        for at, (key, alone) in enumerate(self._alone().items()):
            if not (rows := kept.once(key, partial(rows_of, alone, len(labelled)), cancelled)):
                return None
            label = alone.plan.variants[0].label
            labelled += [(row[0] * count + at, row[1], label, *row[3:]) for row in rows]
        comparison = Comparison(study, table_of(study, labelled))
        return Answer(
            _verdict(comparison, self.now.run.fitness == self.before.run.fitness), comparison
        )
