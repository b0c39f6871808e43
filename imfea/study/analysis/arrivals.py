"""Says who reached the target of a race, and who did not."""

import pandas as pd


def arrivals(runs: pd.DataFrame) -> list[str]:
    """`runs` has the column `reached`, and some of them did not."""
    shares = runs.groupby("variant", sort=False)["reached"].mean()
    arrived = shares.index[shares > 0]
    if arrived.empty:
        return ["No run reached the target."]
    found = []
    if len(arrived) == 1 < len(shares):
        own = runs.loc[runs["variant"] == arrived[0], "reached"]
        found.append(f"Only {arrived[0]} reached the target, in {own.sum()} of {len(own)} runs.")
    ever = runs.groupby(["instance", "variant"], sort=False)["reached"].any().unstack()
    contested = ever.eq(True).any(axis=1)
    if not contested.all():
        left_out = ", ".join(ever.index[~contested])
        found.append(f"No run reached the target on {left_out}, so the ranking leaves that out.")
    for label in shares.index if len(arrived) > 1 else ():
        if failed := ", ".join(ever.index[contested & ever[label].eq(False)]):
            found.append(f"{label} never reached the target on {failed}, so it has no rank.")
    listed = "; ".join(f"{1 - share:.0%} of {name}" for name, share in shares.items() if share < 1)
    return [
        *found,
        f"Some runs missed the target, and what they spent is added to the others': {listed}.",
    ]
