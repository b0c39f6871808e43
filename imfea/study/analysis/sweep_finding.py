"""Says which values of a sweep are clearly best, by the tests of a comparison."""

from imfea.study.analysis.ranking import Ranking
from imfea.study.analysis.results import Results
from imfea.study.measures import MEASURES


def measure_in_words(result: Results) -> str:
    title = result.measure_named(result.measure).title
    return title[0].lower() + title[1:] if result.measure in MEASURES else title


def sweep_finding(result: Results, ranking: Ranking) -> str:
    """Each entrant is a point of the grid. The text follows a colon."""
    measure = measure_in_words(result)
    if result.some_missed and ranking.means.count() < min(2, len(ranking.means)):
        return "too few values reached the target to compare their times."
    if not (found := ranking.against_leader):
        return "there are too few values or runs to compare."
    sample, unit = found[0].sample, found[0].unit
    if all(one.identical for one in found):
        return f"every value gave the same {measure} in {sample}."
    first, *close = ranking.leaders
    extreme, ahead = ("highest", "higher") if result.higher_is_better else ("lowest", "lower")
    finding = f"the value {first} gave the {extreme} {measure}"
    has_a_best = result.lower_is_better or result.higher_is_better
    lower, higher = ("better", "worse") if has_a_best else ("lower", "higher")
    undecided = [one.higher if one.lower == first else one.lower for one in found if one.needs_more]
    if beaten := ", ".join(ranking.beaten_by(first)):
        finding += f", and is clearly {lower} than {beaten}."
    elif undecided:
        finding += "."
    elif found[0].units < 2:
        return f"one {unit} is too few to tell the values apart."
    else:
        return f"no clear difference in {measure} in {sample}. More {unit}s may show one."
    if undecided:
        too_few = next(one.too_few for one in found if one.needs_more)
        finding += f" It was {ahead} than {', '.join(undecided)} {too_few}"
    if rest := ", ".join(label for label in close if label not in undecided):
        finding += f" Not clearly {higher}: {rest}."
    return finding
