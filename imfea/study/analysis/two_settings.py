"""Says which of a sweep's two settings matters, and whether they act together."""

from typing import NamedTuple

import pandas as pd

from imfea.base.words import counted, joined
from imfea.search.settings.descriptions import quoted_title, value_title
from imfea.study.analysis import statistics
from imfea.study.analysis.ranking import Ranking
from imfea.study.analysis.results import Results
from imfea.study.analysis.rounding import rounded
from imfea.study.analysis.verdicts import SIGNIFICANCE
from imfea.study.running.batch import column_of

_ALIKE = 1.5  # the ratio of two effects below which neither is called the larger


class Effect(NamedTuple):
    """Of one setting, averaged over the other's values."""

    title: str
    spread: float  # of its values' means
    clear: bool


def _effect(result: Results, runs: pd.DataFrame, name: str) -> Effect:
    by_value = runs.assign(variant=runs[column_of(name)].astype(str))
    ranking = Ranking(by_value, result.tested_column)
    means, pairs = ranking.means, ranking.differences
    is_clear = any(2 * one.percent.p < SIGNIFICANCE for one in pairs)  # two settings are asked
    return Effect(quoted_title(name), float(means.max() - means.min()), is_clear)


def _act_together(result: Results, runs: pd.DataFrame) -> bool:
    unit = "instance" if result.several_instances else "seed"
    keys = [runs[unit], *(runs[column_of(name)].astype(str) for name in result.study.plan.grid)]
    means = runs.groupby(keys)["value"].agg(statistics.mean)
    cube = means.to_numpy(float).reshape(means.index.remove_unused_levels().levshape)
    return statistics.interaction(cube) < SIGNIFICANCE


def _where_both_act(result: Results, runs: pd.DataFrame) -> tuple[pd.DataFrame, list[str]]:
    """Without the values at which the other setting does nothing, and with each repeat once.

    One island sends no migrants, so its column says nothing of how islands and migration compare.
    """
    same = {label: group.labels[0] for group in result.identical for label in group.labels}
    cells, words = runs.assign(variant=runs["variant"].replace(same)), result.study.words
    names, keeps, left_out = list(result.study.plan.grid), pd.Series(True, runs.index), []
    for name, other in (names, names[::-1]):
        ordered = cells.sort_values(column_of(other), key=lambda values: values.astype(str))
        lines = ordered.groupby(column_of(name), sort=False)["variant"].unique().map(tuple)
        is_idle = lines.map(len) == 1
        if len(acting := lines[~is_idle].drop_duplicates()):
            keeps &= runs[column_of(name)].isin(acting.index)
            if idle := [value_title(name, one, words) for one in lines.index[is_idle].tolist()]:
                left_out.append(
                    f"That leaves out {quoted_title(name)} {joined(idle)}, where "
                    f"{quoted_title(other)} does nothing."
                )
    return runs[keeps], left_out


def _which_matters(effects: list[Effect], measure: str, sample: str) -> str:
    first, second = sorted(effects, key=lambda one: (not one.clear, -one.spread))
    if not first.clear:
        return (
            f"Neither {first.title} nor {second.title} clearly changes the {measure} in {sample}."
        )
    moves = f"moves the mean {measure} by {rounded(first.spread)}"
    if not second.clear:
        other = f"{second.title} makes no clear difference on average."
        return f"{first.title} matters: it {moves}. {other}"
    both = f"{first.title} {moves}, and {second.title} by {rounded(second.spread)}."
    if first.spread < _ALIKE * second.spread:
        return f"Both matter about equally. {both}"
    return f"{first.title} matters most. {both}"


def _best_cell(result: Results) -> str:
    ranking = result.ranking
    means, (best, *close) = ranking.means.dropna(), ranking.leaders
    row = ranking.runs[ranking.runs["variant"] == best].to_dict("records")[0]  # Python's booleans
    words = result.study.words
    cell = " with ".join(
        f"{quoted_title(name)} {value_title(name, row[column_of(name)], words)}"
        for name in result.study.plan.grid
    )
    if len(means) == 1:
        return f"Only {cell} has one."
    extreme = "highest" if result.higher_is_better else "lowest"
    standing = f"{len(close)} of the other {len(means) - 1} cells cannot be told from it"
    if len(close) in (0, len(means) - 1):
        standing = f"{'no' if close else 'every'} other cell clearly differs"
    return f"The {extreme} mean is at {cell}; {standing}."


def two_settings_finding(result: Results, measure: str) -> str:
    unit = "instance" if result.several_instances else "seed"
    runs = result.finished.assign(variant=result.entrants).dropna(subset="value")
    if runs[unit].nunique() < 2:
        return f"One {unit} is too few to tell the values apart."
    # A setting's values can be compared only where each has met all of the other's.
    cells = runs.groupby(unit)["variant"].transform("nunique")
    whole = runs[cells == result.study.plan.points]
    if whole[unit].nunique() < 2:
        return f"Some cells have no result, so the settings are not ranked. {_best_cell(result)}"
    acting, left_out = _where_both_act(result, whole)
    effects = []
    for name in result.study.plan.grid:
        has_several = acting[column_of(name)].nunique() > 1
        effects.append(_effect(result, acting if has_several else whole, name))
        left_out = left_out if has_several else []
    sentences = [_which_matters(effects, measure, counted(whole[unit].nunique(), unit)), *left_out]
    if together := _act_together(result, acting):
        sentences.append("They act together: the effect of one depends on the other.")
    if together or left_out or any(one.clear for one in effects):
        sentences.append(_best_cell(result))
    return " ".join(sentences)
