"""Two questions about several instances: who wins on each of these, and who wins in general?"""

import math
from dataclasses import dataclass
from functools import cached_property
from itertools import combinations

import pandas as pd

from imfea.base.words import counted, joined
from imfea.study.analysis import statistics
from imfea.study.analysis.ranking import Ranking, corrected_together, fewest_instances
from imfea.study.analysis.results import Results
from imfea.study.analysis.rounding import p_value, rounded
from imfea.study.analysis.verdicts import SIGNIFICANCE


@dataclass(frozen=True, eq=False)
class Across:
    results: Results

    @cached_property
    def on_each(self) -> dict[str, Ranking]:
        """By instance, with the seed as the unit."""
        ran = self.results.finished["instance"].unique()
        return corrected_together({name: self.results.on(name).ranking for name in ran})

    @cached_property
    def by_instance(self) -> pd.DataFrame:
        results, rows = self.results, []
        has_known = results.measure == results.study.objective
        for name, ranking in self.on_each.items():
            leader, runs = ranking.leader, ranking.runs
            worse = ranking.beaten_by(leader) if leader else []
            known = float(runs["best_known"].iloc[0]) if has_known else math.nan
            for label, own in runs.groupby("variant", sort=False):
                values = own["spent"][own["reached"]] if "reached" in own else own["value"]
                best, mean = (
                    values.max() if results.higher_is_better else values.min(),
                    ranking.means,
                )
                figures = known, best, mean[label], statistics.deviation(values), len(own)
                rows.append((name, label, *figures, mean[label] == mean.iloc[0], label in worse))
        names = ["instance", "variant", "best_known", "best", "mean", "std", "runs"]
        return pd.DataFrame(rows, columns=[*names, "leads", "clearly_worse"])

    def score(self, one: str, other: str) -> tuple[int, int, int]:
        """Wins, ties and losses, on the instances where both have a result."""
        pairs = ((ranking, ranking.between(one, other)) for ranking in self.on_each.values())
        winners = [k.winner_of(found) if found.clear else None for k, found in pairs if found]
        return winners.count(one), winners.count(None), winners.count(other)

    @property
    def wins(self) -> pd.DataFrame:
        pairs = combinations(self.results.ranking.mean_ranks.index, 2)
        rows = [(*pair, *self.score(*pair)) for pair in pairs]
        return pd.DataFrame(rows, columns=["variant", "against", "wins", "ties", "losses"])

    @property
    def ranks(self) -> pd.DataFrame:
        ranking = self.results.ranking
        table = ranking.mean_ranks.rename_axis("variant").reset_index(name="mean_rank")
        return table.assign(clearly_beats=[tuple(ranking.beaten_by(k)) for k in table["variant"]])

    @property
    def _kind(self) -> str:
        kinds = {one.words.kind for one in self.results.study.instances}
        return kinds.pop() if len(kinds) == 1 else "instance"

    @property
    def _adjectives(self) -> tuple[str, str]:
        has_a_best = self.results.lower_is_better or self.results.higher_is_better
        return ("better", "worse") if has_a_best else ("lower", "higher")

    def counts(self) -> list[tuple[tuple[str, str], str]]:
        """The leader against each other variant: the pair, and a sentence."""
        ranking = self.results.ranking
        order = list(ranking.mean_ranks.index)
        return [((order[0], other), self._count(order[0], other)) for other in order[1:]]

    def _count(self, one: str, other: str) -> str:
        (wins, ties, losses), (better, worse) = self.score(one, other), self._adjectives
        overall, sample = self.results.ranking.between(one, other), wins + ties + losses
        if overall and overall.why_identical:
            return overall.sentence()
        if losses > wins:
            one, other, wins, losses = other, one, losses, wins
        shops = counted(sample, self._kind) + " with results of both" * (sample < len(self.on_each))
        if not sample:
            return f"{one} and {other} cannot be compared on any {self._kind}."
        if not wins:
            return f"{one} and {other} differ clearly on none of {shops}."
        said = f"{one} is clearly {better} than {other} on {wins} of {shops}"
        said += f", and clearly {worse} on {losses}." if losses else "."
        if overall and self.results.in_percent:
            percent = overall.percent.value * (1 if overall.lower == one else -1)
            way = "shorter" if percent > 0 else "longer"
            said += f" On average it is {rounded(abs(percent), 2)}% {way}."
        return said

    @property
    def in_general(self) -> str:
        """Whether the result carries over to instances that were not run."""
        ranking, kind = self.results.ranking, self._kind
        ranks, count = ranking.mean_ranks, len(ranking.instance_means)
        if len(ranks) < 2 or not count:
            return ""
        if count < (needed := fewest_instances(len(ranks))):
            return (
                f"Whether this carries over to other {kind}s cannot be said from only {count}. "
                f"With {len(ranks)} variants, that takes at least {needed}."
            )
        first, opening = ranks.index[0], f"On {kind}s in general"
        friedman = f"Friedman's test, {p_value(ranking.friedman_p)}"
        if len(ranks) > 2 and ranking.friedman_p >= SIGNIFICANCE:
            return f"{opening}, these {count} show no clear difference in rank ({friedman})."
        beaten = ranking.beaten_by(first)
        close = [k for k in ranks.index[1:] if k not in beaten and ranking.between(first, k)]
        if not (beaten or close):
            return ""
        parts = [f"is clearly {self._adjectives[0]} than {joined(beaten)}"] if beaten else []
        parts += [f"is not clearly {self._adjectives[0]} than {joined(close)}"] if close else []
        tests = f"{friedman}, then Wilcoxon's"
        if len(ranks) == 2 and ranking.differences:
            tests = f"Wilcoxon's test, {p_value(ranking.differences[0].rank_p)}"
        return (
            f"{opening}, {first} ranks first, at {ranks.iloc[0]:.2f} on average, and "
            f"{' but '.join(parts)} ({tests})."
        )
