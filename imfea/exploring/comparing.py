"""What the Compare page is set to. The page draws this value, and a gesture makes another."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field, replace

from imfea.exploring.contest import Contest
from imfea.exploring.scenes import BY_TIME, SCENES
from imfea.exploring.session import Session
from imfea.exploring.setup import DEFAULT_INSTANCE, Setup
from imfea.exploring.sweeping import Sweeping
from imfea.exploring.terms import Query, Terms
from imfea.study.measures import PARALLEL_TIME


def _terms(kind: str, amount: float, *instances: str, seeds: int = 30) -> Terms:
    return Terms(instances or (DEFAULT_INSTANCE,), seeds, kind).with_change(kind, amount)


_RING = Setup(algorithm="im-ring")
_MANY = replace(_RING, changes=SCENES[BY_TIME].setup.without_stop_rules())
_POOLED = Setup(algorithm="ga", changes={"mutation_rate": _RING.settings().mutation_rate})
_FIRST = Contest((_RING, _RING.with_change("topology", "none")), _terms("evaluations", 12_000))
_SHOPS = ("bicycle-works", "print-shop", "lumber-mill", "flow-line", "bottleneck", "any-machine")
QUESTIONS = {
    "Does migration help?": _FIRST,
    "Do islands beat one population?": Contest(
        (_RING, _POOLED), _terms("evaluations", 6000), tuned_rival=True
    ),
    "Do they, by a deadline?": Contest(
        (_MANY, _MANY.with_change("topology", "none")),
        _terms(PARALLEL_TIME, 1000),
        tuned_rival=True,
    ),
    "Which IM-FEA wins on many shops?": Contest(
        (Setup(algorithm="imfea-refined"), Setup(algorithm="imfea-static")),
        _terms("evaluations", 3000, *_SHOPS, seeds=10),
    ),
}
OPENING = replace(_FIRST, terms=replace(_FIRST.terms, instances=None))


def for_whole_run(session: Session) -> Setup:
    """Explore's setup without its changes in mid-run, or the budget that they borrowed."""
    return replace(session, setup=session.setup.with_change("at", None)).portable


@dataclass(frozen=True)
class Comparing:
    """It has two modes, and each keeps its choices while the other is on show."""

    contest: Contest = OPENING
    sweep: Sweeping = field(default_factory=Sweeping)
    is_sweep: bool = False

    @property
    def terms(self) -> Terms:
        return (self.sweep if self.is_sweep else self.contest).terms

    def with_terms(self, terms: Terms) -> Comparing:
        if self.is_sweep:
            return replace(self, sweep=replace(self.sweep, terms=terms))
        return replace(self, contest=replace(self.contest, terms=terms))

    def question(self, explored: Setup) -> str | None:
        """The one that it is set to ask."""
        own = self.contest.in_force(explored).to_query()
        return next((title for title, one in QUESTIONS.items() if one.to_query() == own), None)

    def started_from(self, explored: Setup) -> Comparing:
        terms = replace(self.contest.terms, instances=None).with_budget_of(explored)
        return replace(self, contest=Contest.around(explored, terms))

    def swept(self, session: Session) -> Setup:
        """The setup that the sweep varies."""
        whole = session.portable
        return whole if whole.at == self.sweep.asked_for else for_whole_run(session)

    def with_query(
        self, query: Query, session: Session, check_name: Callable[[str], None], *, is_sweep: bool
    ) -> tuple[Comparing, list[str]]:
        """With notices of what was ignored. A sweep's address also sets Explore's `session`."""
        if is_sweep:
            sweep, setup, notices = Sweeping.from_query(query, check_name)
            session.open(setup)
            return replace(self, sweep=sweep, is_sweep=True), notices
        contest, notices = Contest.from_query(query, for_whole_run(session), check_name)
        return replace(self, contest=contest, is_sweep=False), notices
