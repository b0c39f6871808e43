"""What ranking by the islands' own parts did to a run. It is the usual cause of IM-FEA's stall."""

from typing import NamedTuple

import numpy as np

from imfea.search.engine.problem_kinds import problem_of
from imfea.search.record.run import Run

TIES, PUSHES_WORK, IGNORES_THE_REST = "ties", "pushes work", "ignores the rest"


class Stall(NamedTuple):
    cause: str
    clause: str  # to follow "It stalled because"


def _scores_never_moved(run: Run) -> bool:
    trace = run.recorded
    if trace is None or trace.score is None:
        return True  # as far as is known
    by_load = [run.settings.after(at - 1).ranking == "load" for at in trace.generation.tolist()]
    return not np.ptp(trace.score[by_load], axis=0).any()


def stall_cause(run: Run) -> Stall | None:
    """From the last population and the history. None unless the run ends ranking by its own parts.

    Whether the run has stalled at all is for the caller to judge.
    """
    settings, words = run.settings.after(run.generations - 1), run.instance.words
    if settings.ranking != "load" or run.state is None or run.recorded is None:
        return None
    problem = problem_of(run.instance)
    owns, homes = problem.factors(settings), run.state["population/island"]
    scores = (run.state["population/terms"] * owns[homes]).sum(axis=1)
    members = [np.flatnonzero(homes == island) for island in range(len(owns))]
    why = words.fill("islands rank by their own {part}s' {term}s")
    if not any(np.ptp(scores[rows]) for rows in members) and _scores_never_moved(run):
        same = "which are the same for every {solution} here, so the score selects nothing"
        return Stall(TIES, f"{why}, {words.fill(same)}")

    champions = run.state["population/genes"][[rows[scores[rows].argmin()] for rows in members]]
    now = np.mean([problem.holdings(one, owns, settings)[k] for k, one in enumerate(champions)])
    first = problem.holdings(run.trace.genes[run.trace.best_row[0]], owns, settings).mean()
    if round(now, 2) < round(first, 2):
        pushes = words.fill("so each pushes work onto the others' {part}s")
        evidence = (
            f"its champion keeps {now:.0%} of the {words.element}s, from {first:.0%} at first"
        )
        return Stall(PUSHES_WORK, f"{why}, {pushes} ({evidence})")
    return Stall(IGNORES_THE_REST, f"{why}, which leave out the rest of the {words.objective}")
