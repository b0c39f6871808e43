"""Where a visitor stands in a challenge, as the player shows it."""

from typing import Any

from imfea.base.words import number
from imfea.exploring.challenge import Challenge


def _rounded(mean: float, challenge: Challenge) -> str:
    """Never to the other side of a goal."""
    texts = [f"{mean:.{digits}g}" if abs(mean) < 100 else f"{mean:.1f}" for digits in (3, 4)]
    met = challenge.goals_met(mean)
    return next((one for one in texts if challenge.goals_met(float(one)) == met), f"{mean:.8g}")


def meter(
    challenge: Challenge, seeds: int, mean: float | None, best: float | None
) -> dict[str, Any]:
    """Better is further to the right. A mean that is far off stays at the end."""
    first, last = challenge.goals[0], challenge.goals[-1]
    span = first - last or 0.05 * abs(first) or 1

    def mark(kind: str, value: float, label: str = "") -> dict[str, Any]:
        place = min(max(50 + 40 * (first - value) / span, 0), 100)
        return {"kind": kind, "label": label, "place": round(place, 1)}

    marks = [
        mark("met" if mean is not None and mean <= goal else "goal", goal, number(goal))
        for goal in challenge.goals
    ]
    marks += [mark(kind, one) for kind, one in (("best", best), ("mean", mean)) if one is not None]
    standing = ["Not scored yet"] * (mean is None)
    if mean is not None:
        met = f"{challenge.goals_met(mean)} of {len(challenge.goals)} goals"
        standing.append(f"● Now {_rounded(mean, challenge)}, {met}")
    if best is not None and best != mean:
        standing.append(f"○ your best {_rounded(best, challenge)}")
    what = challenge.start.words.objective
    meaning = " (when the last job ends)" * (what == "makespan")
    goal = f"Goal: get the {what}{meaning} down to the marks, on average over {seeds} runs."
    return {"goal": goal, "marks": marks, "standing": " · ".join(standing)}
