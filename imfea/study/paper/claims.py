"""The paper's nine claims, each tested on pooled runs, as the paper does, and per instance."""

from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

import pandas as pd

from imfea.search.phases.compete import SETTLING_GENERATIONS
from imfea.search.settings.presets import PRESETS
from imfea.study.analysis import statistics
from imfea.study.analysis.rounding import p_value

HOLDS, FAILS, UNCLEAR, UNTESTED = "holds", "does not hold", "unclear", "not applicable"
# Of one comparison. Only a whole claim gets a verdict.
BEARINGS = {HOLDS: "For", FAILS: "Against", UNCLEAR: "Neither way"}
PAPER_LEVEL, INSTANCE_LEVEL = 0.001, 0.05
RULE = (
    f"A comparison speaks for a claim when Welch's test on all runs (p < {PAPER_LEVEL}, as in the "
    f"paper) and Wilcoxon's test on the instances' means (p < {INSTANCE_LEVEL}) both support it, "
    "and against it when both point the other way. A claim holds when all its comparisons are for "
    "it, and does not hold when any is against it. Anything else is unclear."
)
_UNITS = {"generations": "generations", "normalised": "normalised makespan"}
_SEEDWISE = "fitness"  # where seeds stand in for instances, results are not normalised


class Part(NamedTuple):
    verdict: str
    evidence: str
    measure: str


def _is_lower(runs: pd.DataFrame, measure: str, *sides: tuple[str, pd.Series]) -> Part:
    """Whether the first side, a name and a selection of runs, is below the second."""
    (name, chosen), (other_name, other_chosen) = sides
    one, other = (runs.loc[rows, ["instance", measure]] for rows in (chosen, other_chosen))
    means = [side.groupby("instance", observed=True)[measure].mean() for side in (one, other)]
    gaps = statistics.gaps(*pd.concat(means, axis=1).dropna().to_numpy(float).T)
    if not len(gaps):
        return Part(UNCLEAR, f"{name} against {other_name}: no runs.", measure)
    welch = statistics.welch(one[measure].to_numpy(float), other[measure].to_numpy(float))
    rank_p = statistics.signed_rank(gaps)
    ranks_favour = (pd.Series(gaps).abs().rank() * ((gaps < 0) * 1 - (gaps > 0))).sum() > 0
    verdict = UNCLEAR
    if welch.p < PAPER_LEVEL and rank_p < INSTANCE_LEVEL and (welch.value < 0) == ranks_favour:
        verdict = HOLDS if ranks_favour else FAILS
    seedwise = _SEEDWISE in runs
    unit = _SEEDWISE if seedwise and measure == "normalised" else _UNITS[measure]
    digits = 2 if seedwise or measure == "generations" else 3
    return Part(
        verdict,
        f"{name} {one[measure].mean():.{digits}f} against {other_name} "
        f"{other[measure].mean():.{digits}f} {unit} (Welch {p_value(welch.p)}); lower on "
        f"{(gaps < 0).sum()} and higher on {(gaps > 0).sum()} of {len(gaps)} "
        f"{'seeds' if seedwise else 'instances'} (Wilcoxon {p_value(rank_p)}).",
        measure,
    )


def _algorithms(measure: str, *pairs: tuple[str, str]) -> Callable[[pd.DataFrame], Iterator[Part]]:
    def parts(runs: pd.DataFrame) -> Iterator[Part]:
        for pair in pairs:
            sides = ((PRESETS[name].title, runs["variant"] == name) for name in pair)
            yield _is_lower(runs, measure, *sides)

    return parts


def _under_thirty(runs: pd.DataFrame) -> Iterator[Part]:
    table = statistics.means_with_intervals(runs, ["variant"], "generations")
    for row in table.itertuples():
        verdict = HOLDS if row.high < 30 else FAILS if row.low >= 30 else UNCLEAR
        evidence = (
            f"{PRESETS[row.variant].title} {row.mean:.1f} generations (95% interval "
            f"{row.low:.1f}–{row.high:.1f})."
        )
        yield Part(verdict, evidence, "generations")


def _five_to_seven(runs: pd.DataFrame) -> Iterator[Part]:
    def having(least: int, most: int) -> tuple[str, pd.Series]:
        chosen = runs["islands"].between(least, most) & (runs["variant"] != "ga")
        return f"{least}–{most} islands", chosen

    for measure in ("normalised", "generations"):
        yield _is_lower(runs, measure, having(5, 7), having(1, 4))
        yield _is_lower(runs, measure, having(5, 7), having(8, 10))


def _population(runs: pd.DataFrame) -> Iterator[Part]:
    small, large = ((f"Population {size}:", runs["population"] == size) for size in (5, 20))
    yield _is_lower(runs, "normalised", large, small)
    yield _is_lower(runs, "generations", small, large)


def _migration(runs: pd.DataFrame) -> Iterator[Part]:
    migrating = (runs["islands"] > 1) & (runs["variant"] != "ga")
    sides = (
        (f"Rate {rate}:", migrating & (runs["migration_rate"] == rate)) for rate in (0.05, 0.25)
    )
    yield _is_lower(runs, "generations", *sides)


def _global_leads(runs: pd.DataFrame) -> Iterator[Part]:
    own = runs[runs["variant"].isin(["imfea-static", "imfea-dynamic"])]
    own = own.assign(share=100 * own["global_leads"] / (own["generations"] - SETTLING_GENERATIONS))
    share = statistics.mean_interval(
        own.groupby("instance", observed=True)["share"].mean().to_numpy()
    )
    yield Part(
        HOLDS if share.low > 50 else FAILS if share.high < 50 else UNCLEAR,
        f"It beat every individual in {share.value:.1f}% of generations after the fifth (95% "
        f"interval {share.low:.1f}–{share.high:.1f}). We ask only for more than half.",
        "share",
    )


_FEA_AND_IM = (("imfea-static", "im-static"), ("imfea-dynamic", "im-dynamic"))
CLAIMS: dict[str, tuple[str, Callable[[pd.DataFrame], Iterator[Part]]]] = {
    "C1": ("Each algorithm stops within 30 generations on average.", _under_thirty),
    "C2": ("IM-FEA stops sooner than IM.", _algorithms("generations", *_FEA_AND_IM)),
    "C3": (
        "IM-FEA stops sooner than the GA.",
        _algorithms("generations", ("imfea-static", "ga"), ("imfea-dynamic", "ga")),
    ),
    "C4": ("IM-FEA finds shorter schedules than IM.", _algorithms("normalised", *_FEA_AND_IM)),
    "C5": (
        "Dynamic rates make IM stop a little sooner.",
        _algorithms("generations", ("im-dynamic", "im-static")),
    ),
    "C6": ("The best number of islands is five to seven.", _five_to_seven),
    "C7": ("Large populations find shorter schedules, and small ones stop sooner.", _population),
    "C8": ("Less migration means stopping sooner.", _migration),
    "C9": ("The global solution soon leads every individual.", _global_leads),
}


def judge(
    runs: pd.DataFrame, *, fixed_budget: bool = False, too_small: bool = False
) -> list[dict[str, Any]]:
    """Under a fixed budget a run's length says nothing, so those parts are left out.

    An experiment that is `too_small` confirms no claim, though its evidence is still listed.
    """
    judged = []
    for key, (statement, test) in CLAIMS.items():
        parts = [
            part for part in test(runs) if not (fixed_budget and part.measure == "generations")
        ]
        verdicts = {part.verdict for part in parts}
        verdict = next((v for v in (FAILS, UNCLEAR, HOLDS) if v in verdicts), UNTESTED)
        verdict = UNCLEAR if too_small and verdict == HOLDS else verdict
        listed = [{"verdict": part.verdict, "evidence": part.evidence} for part in parts]
        judged.append({"id": key, "statement": statement, "verdict": verdict, "parts": listed})
    return judged
